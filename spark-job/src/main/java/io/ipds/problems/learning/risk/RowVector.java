package io.ipds.problems.learning.risk;

/**
 * The driver's handle on a vector with an entry for each row. Its {@link RowVectorStore} knows how
 * the executors get the entries. Handles are equal only if they are the same object.
 */
public final class RowVector {
  private final double max;

  RowVector(double max) {
    this.max = max;
  }

  /** A bound on the entries of the objective's rows. */
  double max() {
    return max;
  }
}
