package io.ipds.engine;

import java.util.function.UnaryOperator;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * A state for each block, cached on the same executor or in the driver. The driver sees only sums
 * of it.
 */
public interface BlockStates<B, S> extends AutoCloseable {
  <R> R reduce(String what, Task<S, R> task);

  <R> R update(String what, Update<B, S, R> update);

  /** Runs an update for its result alone, and keeps the states as they were. */
  <R> R read(String what, Update<B, S, R> update);

  /**
   * Writes a part of each state, which {@link Shards#withStates} can read. {@code part} must be
   * serializable.
   */
  void save(String folder, UnaryOperator<S> part);

  /** Each block with its state, for writing results. */
  JavaRDD<Tuple2<B, S>> pairs();

  @Override
  void close();
}
