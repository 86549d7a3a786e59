package io.ipds.linalg;

import java.util.Optional;
import org.netlib.util.intW;

/** The factor L of a dense positive definite matrix A = LL'. */
public final class Cholesky {
  private final int size;
  private final double[] factor;

  private Cholesky(int size, double[] factor) {
    this.size = size;
    this.factor = factor;
  }

  /**
   * Factors the matrix whose rows hold at least its lower triangle; empty if it is not definite.
   */
  public static Optional<Cholesky> of(double[][] lower) {
    return inflated(lower, 0);
  }

  /** Factors a semidefinite matrix, raising its diagonal just enough to outweigh rounding. */
  public static Cholesky damped(double[][] lower) {
    for (double share = 1e-15; share < 1e3; share *= 100) {
      Optional<Cholesky> factor = inflated(lower, share);
      if (factor.isPresent()) {
        return factor.get();
      }
    }
    throw new ArithmeticException("a curvature matrix is not finite; rescale the data");
  }

  private static Optional<Cholesky> inflated(double[][] lower, double share) {
    int n = lower.length;
    // Row i of the lower triangle is column i of LAPACK's upper one.
    double[] packed = new double[n * n];
    for (int i = 0; i < n; i++) {
      System.arraycopy(lower[i], 0, packed, i * n, i + 1);
      packed[i * n + i] *= 1 + share;
    }
    intW info = new intW(0);
    if (n > 0) {
      Netlib.lapack().dpotrf("U", n, packed, n, info);
    }
    return info.val == 0 && Doubles.finite(packed)
        ? Optional.of(new Cholesky(n, packed))
        : Optional.empty();
  }

  /** L^-1 b. */
  public double[] forward(double[] b) {
    double[] x = b.clone();
    for (int i = 0; i < size; i++) {
      double sum = x[i];
      for (int j = 0, at = i * size; j < i; j++) {
        sum -= factor[at + j] * x[j];
      }
      x[i] = sum / factor[i * size + i];
    }
    return x;
  }

  /** A^-1 b. */
  public double[] solve(double[] b) {
    double[] x = forward(b);
    for (int i = size - 1; i >= 0; i--) {
      double value = x[i] / factor[i * size + i];
      x[i] = value;
      for (int j = 0, at = i * size; j < i; j++) {
        x[j] -= factor[at + j] * value;
      }
    }
    return x;
  }
}
