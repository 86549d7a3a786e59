package io.ipds.problems.custom;

import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Iterators;
import io.ipds.engine.Shards;
import io.ipds.solver.Budget;
import io.ipds.solver.Settings;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.util.SizeEstimator;

/**
 * Users' objects, cached in bundles and numbered in the order of their RDD.
 *
 * @param starts the number of objects before each partition, and last their total
 */
record ComponentBundles<T>(Shards<ComponentBundles.Bundle<T>> shards, long[] starts, long bytes)
    implements AutoCloseable {
  private static final int BUNDLE = 1 << 14;

  /** Consecutive objects of one partition. */
  static final class Bundle<T> implements Serializable {
    private static final long serialVersionUID = 1;
    final int partition;
    final long offset;
    final List<T> items;

    Bundle(int partition, long offset, List<T> items) {
      this.partition = partition;
      this.offset = offset;
      this.items = items;
    }
  }

  private record Size(int partition, int items, long bytes) implements Serializable {}

  /** Visits an object with its number. */
  interface Visitor<T> {
    void visit(long number, T item);
  }

  static <T> ComponentBundles<T> load(JavaRDD<T> items, Settings.Placement placement) {
    ExecutorShards<Bundle<T>> cached =
        new ExecutorShards<>(items.mapPartitionsWithIndex(ComponentBundles::bundle, false));
    List<Size> sizes =
        cached.loading(
            () ->
                cached.collect(
                    "load the components",
                    (bundle, found) ->
                        found.accept(
                            new Size(
                                bundle.partition,
                                bundle.items.size(),
                                SizeEstimator.estimate(bundle)))));
    long[] starts = new long[cached.rdd().getNumPartitions() + 1];
    sizes.forEach(size -> starts[size.partition() + 1] += size.items());
    Arrays.parallelPrefix(starts, Long::sum);
    long bytes = sizes.stream().mapToLong(Size::bytes).sum();
    return new ComponentBundles<>(cached.place(placement, bytes), starts, bytes);
  }

  private static <T> Iterator<Bundle<T>> bundle(int partition, Iterator<T> items) {
    long[] offset = {0};
    return Iterators.until(
        () -> {
          List<T> some = new ArrayList<>();
          while (some.size() < BUNDLE && items.hasNext()) {
            some.add(items.next());
          }
          offset[0] += some.size();
          return some.isEmpty()
              ? Optional.empty()
              : Optional.of(new Bundle<>(partition, offset[0] - some.size(), some));
        });
  }

  /** See {@link Shards#forSolve}. */
  ComponentBundles<T> forSolve(Budget budget) {
    return new ComponentBundles<>(shards.forSolve(budget), starts, bytes);
  }

  long count() {
    return starts[starts.length - 1];
  }

  /**
   * RPD's number of components. A round costs milliseconds, so executors get few; in the driver
   * every object is one, as far as their stored gradients fit in memory.
   */
  int stripes(Settings settings, int dimension) {
    long wanted =
        settings.stripes() > 0
            ? settings.stripes()
            : shards.onExecutors() ? 8 : Math.max(8, 10_000_000 / dimension);
    return (int) Math.max(1, Math.min(count(), wanted));
  }

  /** Visits the objects whose number leaves the remainder {@code stripe}. */
  static <T> void visit(
      Iterator<Bundle<T>> bundles, long[] starts, int stripe, int stripes, Visitor<T> visitor) {
    while (bundles.hasNext()) {
      Bundle<T> bundle = bundles.next();
      long first = starts[bundle.partition] + bundle.offset;
      for (int i = Math.floorMod(stripe - first, stripes); i < bundle.items.size(); i += stripes) {
        visitor.visit(first + i, bundle.items.get(i));
      }
    }
  }

  @Override
  public void close() {
    shards.close();
  }
}
