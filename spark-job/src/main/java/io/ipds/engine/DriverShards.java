package io.ipds.engine;

import io.ipds.engine.files.StateFiles;
import io.ipds.solver.Budget;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function;
import scala.Tuple2;

/**
 * Data inside the driver, with the partitions that it would have on executors, so that the sums are
 * the same.
 */
public final class DriverShards<B> implements Shards<B> {
  /** With less data than this, a pass is over before a second thread could help. */
  private static final long MIN_FOR_THREADS = 4 << 20;

  private final Supplier<JavaSparkContext> spark;
  private final List<List<B>> parts;
  private final int threads;

  DriverShards(Supplier<JavaSparkContext> spark, List<List<B>> parts, int threads) {
    this.spark = spark;
    this.parts = parts;
    this.threads = threads;
  }

  /** The most data that a driver holds. */
  public static long maxBytes() {
    return Runtime.getRuntime().maxMemory() / 4;
  }

  /** Loads the partitions without starting Spark. Empty if they turn out too large. */
  public static <B> Optional<Shards<B>> load(
      LazySpark spark, int partitions, IntFunction<Iterator<B>> source, ToLongFunction<B> size) {
    AtomicLong bytes = new AtomicLong();
    List<List<B>> parts =
        DriverTasks.run(
            spark.parallelism(),
            partitions,
            partition -> {
              List<B> part = new ArrayList<>();
              for (Iterator<B> blocks = source.apply(partition);
                  bytes.get() <= maxBytes() && blocks.hasNext(); ) {
                part.add(blocks.next());
                bytes.addAndGet(size.applyAsLong(part.get(part.size() - 1)));
              }
              return part;
            });
    return bytes.get() > maxBytes()
        ? Optional.empty()
        : Optional.of(
            new DriverShards<>(
                spark::context,
                parts.isEmpty() ? List.of(List.of()) : parts,
                bytes.get() < MIN_FOR_THREADS ? 1 : spark.parallelism()));
  }

  /**
   * The first blocks of a source, at most this many. What the source opens is closed afterwards.
   */
  public static <B> List<B> head(Supplier<Iterator<B>> source, int count) {
    return DriverTasks.run(
            1,
            1,
            partition -> {
              List<B> first = new ArrayList<>();
              for (Iterator<B> blocks = source.get(); first.size() < count && blocks.hasNext(); ) {
                first.add(blocks.next());
              }
              return first;
            })
        .get(0);
  }

  private <R> List<R> eachPart(IntFunction<R> each) {
    return threads > 1
        ? DriverTasks.run(threads, parts.size(), each)
        : IntStream.range(0, parts.size()).mapToObj(each).toList();
  }

  private <R> R overParts(Merging<R> task, IntFunction<R> each) {
    MergeTree tree = MergeTree.of(task);
    // Small data may have hundreds of partitions, whose results would not all fit in the driver.
    return threads > 1 ? tree.merge(task, eachPart(each)) : tree.merge(task, parts.size(), each);
  }

  @Override
  public <R> R reduce(String what, Task<B, R> task) {
    return overParts(task, p -> task.run(parts.get(p).iterator()));
  }

  @Override
  public <T extends Serializable> Shared<T> share(T value) {
    return () -> value;
  }

  @Override
  public <S extends Serializable> BlockStates<B, S> withStates(
      Function<B, S> first, Optional<String> saved, Optional<String> scratch) {
    List<List<S>> states = new ArrayList<>();
    for (List<B> part : parts) {
      states.add(
          saved.isPresent()
              ? StateFiles.read(spark.get().hadoopConfiguration(), saved.get(), states.size())
              : Iterators.mapToList(part.iterator(), first));
    }
    return new Held<>(states);
  }

  @Override
  public Shards<B> forSolve(Budget budget) {
    return this;
  }

  @Override
  public Shards<B> map(Function<B, B> change) {
    return new DriverShards<>(
        spark, eachPart(p -> Iterators.mapToList(parts.get(p).iterator(), change)), threads);
  }

  @Override
  public JavaRDD<B> rdd() {
    return spark
        .get()
        .parallelize(
            parts.stream().flatMap(List::stream).collect(Collectors.toCollection(ArrayList::new)),
            1);
  }

  @Override
  public boolean onExecutors() {
    return false;
  }

  @Override
  public void close() {}

  private final class Held<S> implements BlockStates<B, S> {
    private final List<List<S>> states;

    Held(List<List<S>> states) {
      this.states = states;
    }

    @Override
    public <R> R reduce(String what, Task<S, R> task) {
      return overParts(task, p -> task.run(states.get(p).iterator()));
    }

    @Override
    public <R> R update(String what, Update<B, S, R> update) {
      return overParts(
          update,
          p -> {
            List<S> next = new ArrayList<>();
            R result = update.run(parts.get(p).iterator(), states.get(p).iterator(), next::add);
            states.set(p, next);
            return result;
          });
    }

    @Override
    public <R> R read(String what, Update<B, S, R> update) {
      return overParts(
          update, p -> update.run(parts.get(p).iterator(), states.get(p).iterator(), state -> {}));
    }

    @Override
    public void save(String folder, UnaryOperator<S> part) {
      for (int p = 0; p < states.size(); p++) {
        StateFiles.write(spark.get().hadoopConfiguration(), folder, p, states.get(p), part);
      }
    }

    @Override
    public JavaRDD<Tuple2<B, S>> pairs() {
      List<Tuple2<B, S>> pairs = new ArrayList<>();
      for (int p = 0; p < parts.size(); p++) {
        for (int i = 0; i < parts.get(p).size(); i++) {
          pairs.add(new Tuple2<>(parts.get(p).get(i), states.get(p).get(i)));
        }
      }
      return spark.get().parallelize(pairs, 1);
    }

    @Override
    public void close() {}
  }
}
