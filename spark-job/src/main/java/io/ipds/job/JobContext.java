package io.ipds.job;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.engine.LazySpark;
import io.ipds.output.Folder;
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;

/** What a job runs in: Spark, and the record of what was guessed and warned of. */
public final class JobContext {
  private final Configuration hadoop;
  private final LazySpark spark;
  private final Tables tables;
  private final Listener listener;
  private final Listener outer;
  private final Map<String, String> guessed = new LinkedHashMap<>();
  private final List<String> warnings = new ArrayList<>();

  public JobContext(Configuration hadoop, LazySpark spark, Listener listener) {
    this(hadoop, spark, listener, new Tables(spark, hadoop));
  }

  private JobContext(Configuration hadoop, LazySpark spark, Listener listener, Tables tables) {
    this.tables = tables;
    this.hadoop = hadoop;
    this.spark = spark;
    outer = listener;
    this.listener =
        new Listener() {
          @Override
          public void progress(Progress progress) {
            listener.progress(progress);
          }

          @Override
          public void maximising() {
            listener.maximising();
          }

          @Override
          public void note(String message) {
            listener.note(message);
          }

          @Override
          public void warn(String message) {
            warnings.add(message);
            listener.warn(message);
          }
        };
  }

  /** A context that starts with this one's record, and keeps its own from then on. */
  JobContext fork() {
    JobContext fork = new JobContext(hadoop, spark, outer, tables);
    fork.guessed.putAll(guessed);
    fork.warnings.addAll(warnings);
    return fork;
  }

  public LazySpark spark() {
    return spark;
  }

  public Configuration hadoop() {
    return hadoop;
  }

  public Listener listener() {
    return listener;
  }

  public Folder folder(String location) {
    return new Folder(hadoop, location);
  }

  public Tables tables() {
    return tables;
  }

  public Table open(Source source) {
    Table table = tables.open(source);
    Map<String, String> guesses = new LinkedHashMap<>();
    if (source.format().isEmpty() && !source.inCatalog()) {
      guesses.put(source.key() + ".format", tables.format(source));
    }
    guesses.putAll(table.guessed());
    guess(guesses);
    return table;
  }

  /** Logs and records guesses, by the keys that would settle them. */
  public void guess(Map<String, String> guesses) {
    if (!guesses.isEmpty()) {
      listener.note(
          "guessed "
              + guesses.entrySet().stream()
                  .map(guess -> guess.getKey() + " = \"" + guess.getValue() + "\"")
                  .collect(Collectors.joining(", ")));
    }
    guessed.putAll(guesses);
  }

  public Map<String, String> guessed() {
    return guessed;
  }

  public List<String> warnings() {
    return warnings;
  }
}
