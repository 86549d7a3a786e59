package io.ipds.engine;

import io.ipds.solver.Budget;
import io.ipds.solver.Settings;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;

/** Immutable blocks in fixed partitions. The same tasks run on either placement. */
public interface Shards<B> extends AutoCloseable {
  /** With {@code auto}, data of at most this many bytes is solved inside the driver. */
  long SMALL = 64L << 20;

  /** Runs one round; {@code what} names it in Spark's UI. */
  <R> R reduce(String what, Task<B, R> task);

  /** Passes on any number of small results for one block. */
  interface Finder<B, T> extends Serializable {
    void find(B block, Consumer<T> found);
  }

  /** Runs one round that brings the results to the driver, in the order of the blocks. */
  default <T> List<T> collect(String what, Finder<B, T> finder) {
    return reduce(what, new Collect<>(finder));
  }

  /** Runs the rounds that load the blocks, and frees the blocks if those fail. */
  default <T> T loading(Supplier<T> work) {
    try {
      return work.get();
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      close();
      throw e;
    }
  }

  /**
   * Ends loading: moves the blocks to where the settings want them. Only the result may be used
   * afterwards.
   */
  default Shards<B> place(Settings.Placement placement, long bytes) {
    return this;
  }

  /** Makes a value available to tasks until the shards are closed. */
  <T extends Serializable> Shared<T> share(T value);

  /** Gives each block a state: the saved one, if a folder is given. */
  <S extends Serializable> BlockStates<B, S> withStates(
      Function<B, S> first, Optional<String> saved, Optional<String> scratch);

  /**
   * The same blocks for one solve, whose budget is charged for each round. Closing the result frees
   * what was shared through it, and leaves the blocks loaded.
   */
  Shards<B> forSolve(Budget budget);

  /**
   * Other blocks, one from each of these, in the same place. These must outlive the result's first
   * round.
   */
  Shards<B> map(Function<B, B> change);

  /** The blocks as an RDD, for output that executors write. */
  JavaRDD<B> rdd();

  boolean onExecutors();

  @Override
  void close();
}
