package io.ipds.engine;

import java.io.Serializable;

/** How the results of partitions become one. */
public interface Merging<R> extends Serializable {
  /** May reuse either argument. */
  R merge(R earlier, R later);

  /** Roughly how many numbers the task carries, which decides whether it is broadcast. */
  default long carried() {
    return 0;
  }

  /** Roughly how many numbers a result holds, which decides whether a tree merges them. */
  default long returned() {
    return 0;
  }
}
