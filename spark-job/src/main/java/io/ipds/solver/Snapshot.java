package io.ipds.solver;

/**
 * A state from which a solve can resume. It is only a starting point: the resumed solve proves its
 * bound again.
 *
 * @param k the paper's iteration counter
 * @param multipliers those that the driver holds, in the problem's own order
 * @param folder where the executors keep the multipliers of rows; empty if there are none
 */
public record Snapshot(long k, double[] x, double[] multipliers, String folder) {
  /** A start at iteration 0, with nothing on the executors. */
  public Snapshot(double[] x, double[] multipliers) {
    this(0, x, multipliers, "");
  }
}
