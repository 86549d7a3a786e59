package io.ipds.engine;

import io.ipds.engine.files.HadoopSettings;
import io.ipds.engine.files.StateFiles;
import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

/**
 * States in a cached RDD, one new RDD for each update, so that Spark can recompute what a lost
 * executor held. The lineage is cut now and then by writing the states to files.
 */
final class ExecutorBlockStates<B, S> implements BlockStates<B, S> {
  /** A lineage ends after this many updates, or when their tasks carry this many numbers. */
  private static final int MAX_UPDATES = 32;

  private static final long MAX_CARRIED = 1 << 22;

  private final JavaRDD<B> blocks;
  private final RoundRunner rounds;
  private final HadoopSettings hadoop;
  private final Optional<String> scratch;
  private JavaRDD<Part<S>> states;
  private int updates;
  private long carried;

  /** The cached RDD that the next update replaces, and the folder that the lineage begins with. */
  private Optional<JavaRDD<Part<S>>> cached = Optional.empty();

  private Optional<String> root = Optional.empty();

  /**
   * One partition's states, and the result of the update that made them. Not a record, for Kryo.
   */
  private static final class Part<S> implements Serializable {
    private static final long serialVersionUID = 1;
    final int partition;
    final List<S> states;
    final JavaSerialized<?> result;

    Part(int partition, List<S> states, Object result) {
      this.partition = partition;
      this.states = states;
      this.result = new JavaSerialized<>(result);
    }
  }

  ExecutorBlockStates(
      JavaRDD<B> blocks,
      RoundRunner rounds,
      Function<B, S> first,
      Optional<String> saved,
      Optional<String> scratch) {
    JavaSparkContext spark = JavaSparkContext.fromSparkContext(blocks.context());
    this.blocks = blocks;
    this.rounds = rounds;
    this.scratch =
        scratch
            .or(() -> Optional.ofNullable(spark.getCheckpointDir().orNull()))
            .or(() -> localScratch(spark));
    hadoop = new HadoopSettings(spark);
    states =
        saved.isPresent()
            ? read(blocks, hadoop, saved.get())
            : blocks.mapPartitionsWithIndex(
                (index, part) ->
                    List.of(new Part<>(index, Iterators.mapToList(part, first), "")).iterator(),
                false);
    // A checkpoint may be deleted later, so the lineage must not begin there.
    if (saved.isPresent()) {
      cut();
    }
  }

  private static Optional<String> localScratch(JavaSparkContext spark) {
    return spark.master().startsWith("local")
        ? Optional.of(new File(System.getProperty("java.io.tmpdir")).toURI().toString())
        : Optional.empty();
  }

  private static <B, S> JavaRDD<Part<S>> read(
      JavaRDD<B> blocks, HadoopSettings hadoop, String folder) {
    return blocks.mapPartitionsWithIndex(
        (index, unused) ->
            List.of(new Part<S>(index, StateFiles.read(hadoop.get(), folder, index), ""))
                .iterator(),
        false);
  }

  @Override
  public <R> R reduce(String what, Task<S, R> task) {
    return rounds.reduce(what, states, new OverStates<>(task));
  }

  @Override
  public <R> R update(String what, Update<B, S, R> update) {
    if (updates >= MAX_UPDATES || carried >= MAX_CARRIED) {
      cut();
    }
    updates++;
    carried += update.carried();
    return replace(
        what, blocks.zipPartitions(states, new Updater<>(update)), new Results<>(update));
  }

  @Override
  public <R> R read(String what, Update<B, S, R> update) {
    return rounds.reduce(
        what, blocks.zipPartitions(states, new Updater<>(update)), new Results<>(update));
  }

  private <R> R replace(String what, JavaRDD<Part<S>> next, Task<Part<S>, R> task) {
    Optional<JavaRDD<Part<S>>> old = cached;
    states = next.persist(StorageLevel.MEMORY_AND_DISK()).setName("IPDS row multipliers");
    cached = Optional.of(states);
    try {
      return rounds.reduce(what, states, task);
    } finally {
      old.ifPresent(rdd -> rdd.unpersist(false));
    }
  }

  private void cut() {
    updates = 0;
    carried = 0;
    if (scratch.isEmpty()) {
      // With nowhere to write, a short lineage is worth more than surviving an executor.

      JavaRDD<Part<S>> copy = states.map(part -> part);
      copy.rdd().localCheckpoint();
      replace("shorten the multipliers' lineage", copy, new Collect<>((part, unused) -> {}));
      return;
    }
    Optional<String> old = root;
    String folder = new Path(scratch.get(), "ipds-rows-" + UUID.randomUUID()).toString();
    save(folder, (UnaryOperator<S> & Serializable) state -> state);
    root = Optional.of(folder);
    replace(
        "shorten the multipliers' lineage",
        read(blocks, hadoop, folder),
        new Collect<>((part, unused) -> {}));
    old.ifPresent(this::delete);
  }

  private void delete(String folder) {
    try {
      Path path = new Path(folder);
      path.getFileSystem(hadoop.get()).delete(path, true);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void save(String folder, UnaryOperator<S> part) {
    HadoopSettings settings = hadoop;
    rounds.reduce(
        "save the multipliers",
        states,
        new Collect<>(
            (own, unused) ->
                StateFiles.write(settings.get(), folder, own.partition, own.states, part)));
  }

  @Override
  public JavaRDD<Tuple2<B, S>> pairs() {
    return blocks.zipPartitions(
        states,
        (part, held) -> {
          Iterator<S> each = held.next().states.iterator();
          return Iterators.until(
              () ->
                  part.hasNext()
                      ? Optional.of(new Tuple2<>(part.next(), each.next()))
                      : Optional.empty());
        });
  }

  @Override
  public void close() {
    cached.ifPresent(rdd -> rdd.unpersist(false));
    root.ifPresent(this::delete);
    hadoop.destroy();
  }

  private record Updater<B, S, R>(Update<B, S, R> update)
      implements FlatMapFunction2<Iterator<B>, Iterator<Part<S>>, Part<S>> {
    @Override
    public Iterator<Part<S>> call(Iterator<B> part, Iterator<Part<S>> old) {
      List<S> next = new ArrayList<>();
      Part<S> before = Iterators.toList(old).get(0);
      R result = update.run(part, before.states.iterator(), next::add);
      return List.of(new Part<>(before.partition, next, result)).iterator();
    }
  }

  private record Results<S, R>(Merging<R> update) implements Task<Part<S>, R> {
    @Override
    @SuppressWarnings("unchecked")
    public R run(Iterator<Part<S>> parts) {
      return (R) parts.next().result.copy();
    }

    @Override
    public R merge(R earlier, R later) {
      return update.merge(earlier, later);
    }

    @Override
    public long returned() {
      return update.returned();
    }
  }

  private record OverStates<S, R>(Task<S, R> task) implements Task<Part<S>, R> {
    @Override
    public R run(Iterator<Part<S>> parts) {
      return task.run(parts.next().states.iterator());
    }

    @Override
    public R merge(R earlier, R later) {
      return task.merge(earlier, later);
    }
  }
}
