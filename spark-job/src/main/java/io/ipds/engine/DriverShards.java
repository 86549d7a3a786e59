package io.ipds.engine;

import io.ipds.solver.Budget;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function;
import scala.Tuple2;

/** Small data inside the driver, with the partitions that it had, so that the sums are the same. */
final class DriverShards<B> implements Shards<B> {
  private final JavaSparkContext spark;
  private final List<List<B>> parts;

  DriverShards(JavaSparkContext spark, List<List<B>> parts) {
    this.spark = spark;
    this.parts = parts;
  }

  private <R> R overParts(Merging<R> task, IntFunction<R> each) {
    return IntStream.range(0, parts.size()).mapToObj(each).reduce(task::merge).orElseThrow();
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
              ? StateFiles.read(spark.hadoopConfiguration(), saved.get(), states.size())
              : StateFiles.first(part.iterator(), first));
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
        spark, parts.stream().map(part -> StateFiles.first(part.iterator(), change)).toList());
  }

  @Override
  public JavaRDD<B> rdd() {
    return spark.parallelize(
        parts.stream().flatMap(List::stream).collect(Collectors.toCollection(ArrayList::new)), 1);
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
        StateFiles.write(spark.hadoopConfiguration(), folder, p, states.get(p), part);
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
      return spark.parallelize(pairs, 1);
    }

    @Override
    public void close() {}
  }
}
