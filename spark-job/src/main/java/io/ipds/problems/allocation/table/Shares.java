package io.ipds.problems.allocation.table;

import java.io.Serializable;

/** An answer, as the executors find each row's share under it. */
public interface Shares extends Serializable {
  /** For one thread. */
  interface Reader {
    /** The shares of a unit's rows, from index 0 on. The array is reused. */
    double[] of(Units block, int unit);
  }

  Reader reader();
}
