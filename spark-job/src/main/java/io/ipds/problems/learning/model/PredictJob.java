package io.ipds.problems.learning.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.ipds.data.Cell;
import io.ipds.data.DataFile;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.text.Encodings;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.JobText;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Applies the model in an output folder to a table. */
public final class PredictJob {
  private PredictJob() {}

  /**
   * Writes one CSV file if the target's name ends in .csv, and otherwise a folder in this format.
   * {@code settings} are the data keys that say how to read the input.
   */
  public static void run(
      JobContext context,
      Folder modelFolder,
      List<String> settings,
      Folder target,
      String format,
      boolean refusesUnseen) {
    LinearModel model = ModelFile.read(modelFolder);
    if (target.has("")) {
      throw new Refusal("--output: " + target + " exists: remove it, or choose another path");
    }
    Source source =
        SourceKeys.read(
            new JobSection(JobText.overlay(inherited(modelFolder), settings), "", modelFolder)
                .allowing("data")
                .section("data"));
    Predictions predictions = new Predictions(open(context, source), model, refusesUnseen);
    boolean oneFile = target.name().toLowerCase(Locale.ROOT).endsWith(".csv");
    Folder draft = target.parent().child("." + target.name() + "." + UUID.randomUUID());
    try {
      Dataset<Row> frame =
          oneFile || format.equals("csv") ? asText(predictions.frame()) : predictions.frame();
      (oneFile ? frame.coalesce(1) : frame)
          .write()
          .format(oneFile ? "csv" : format)
          .option("header", true)
          .option("escape", "\"")
          .save(draft.location());
      draft.move(
          oneFile
              ? draft.list().stream()
                  .filter(name -> name.startsWith("part-"))
                  .findFirst()
                  .orElseThrow()
              : "",
          target,
          "");
    } finally {
      draft.delete("");
    }
    predictions.warnings().forEach(context.listener()::warn);
  }

  /** The rows with the model's output beside them. */
  public static Dataset<Row> frame(Folder modelFolder, Dataset<Row> rows, boolean refusesUnseen) {
    return new Predictions(Table.of(rows), ModelFile.read(modelFolder), refusesUnseen).frame();
  }

  /** How training read its cells holds for new data too. */
  private static Config inherited(Folder modelFolder) {
    JsonNode data =
        modelFolder.has(ResultFile.NAME)
            ? Json.read(modelFolder, ResultFile.NAME).at("/job/data")
            : Json.object();
    ObjectNode kept = Json.object();
    Stream.of("columns", "missing-values", "thousands", "decimal")
        .filter(data::has)
        .forEach(key -> kept.set(key, data.get(key)));
    return ConfigFactory.parseString(kept.toString()).atKey("data");
  }

  /** The names of a file with no header apply only if the new file has none either. */
  private static Table open(JobContext context, Source source) {
    List<String> names = source.csv().columns();
    if (names.isEmpty() || source.inCatalog()) {
      return context.open(source);
    }
    String head =
        Names.folded(
            Encodings.decode(
                    DataFile.list(context.hadoop(), "data", source.location())
                        .get(0)
                        .head(context.hadoop(), 1 << 16))
                .lines()
                .findFirst()
                .orElse(""));
    boolean hasHeader =
        names.stream().filter(name -> head.contains(Names.folded(name))).count() * 2 > names.size();
    return context.open(hasHeader ? source.withoutColumnNames() : source);
  }

  private static Dataset<Row> asText(Dataset<Row> frame) {
    return frame.select(
        Arrays.stream(frame.schema().fields()).map(Cell::plain).toArray(Column[]::new));
  }
}
