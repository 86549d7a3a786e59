package io.ipds.solver.inner;

import java.util.function.UnaryOperator;

/** The positive definite matrix B of the norm in which multipliers are smoothed. */
public interface DualHessian {
  double[] diagonal();

  double[] times(double[] v);

  /**
   * An approximate inverse of B + diag(extra), good enough to precondition. Where extra is
   * infinite, the coordinate is left out, and is 0 in every result.
   */
  UnaryOperator<double[]> inverse(double[] extra);

  /** B = matrix + diag(ridge), for a full symmetric matrix. */
  static DualHessian dense(double[][] matrix, double[] ridge) {
    return new DenseDualHessian(matrix, ridge);
  }

  /** B = WW' + diag(ridge), for rows of W that are many and short, or empty. */
  static DualHessian lowRank(double[][] rows, double[] ridge) {
    return new LowRankDualHessian(rows, ridge);
  }
}
