package io.ipds.problems.learning.inference;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Factors a semidefinite matrix A on as many of its columns as are independent. The others are
 * aliased, and solutions are 0 there. That is a generalised inverse, which is as good as any other
 * for a vector in the range of A.
 */
final class PivotedCholesky {
  /**
   * A column is aliased if the others leave no more than this share of its diagonal. Rounding in
   * long sums could be a visible part of a smaller remainder.
   */
  private static final double LEAST_PIVOT = 1e-9;

  /** A vector is in the range if it misses it by no more than this share of its size. */
  private static final double RANGE_TOLERANCE = 1e-6;

  /** The factors that give the matrix a unit diagonal; 0 for a column of zeros. */
  private final double[] unit;

  /** The columns as they were chosen, and then the aliased ones. */
  private final int[] order;

  /** The rows of the factor, in that order. */
  private final double[][] lower;

  private final int rank;

  PivotedCholesky(double[][] matrix) {
    int size = matrix.length;
    unit = Doubles.of(size, j -> matrix[j][j] > 0 ? 1 / Math.sqrt(matrix[j][j]) : 0);
    order = IntStream.range(0, size).toArray();
    lower = new double[size][size];
    double[] remainder = Doubles.of(size, j -> unit[j] > 0 ? 1 : 0);
    int k = 0;
    for (; k < size; k++) {
      moveLargestTo(k, remainder);
      int pivot = order[k];
      if (!(remainder[pivot] > LEAST_PIVOT)) {
        break;
      }
      lower[k][k] = Math.sqrt(remainder[pivot]);
      for (int i = k + 1; i < size; i++) {
        double entry = matrix[pivot][order[i]] * unit[pivot] * unit[order[i]];
        lower[i][k] = (entry - Kernels.dot(lower[i], lower[k], 0, k)) / lower[k][k];
        remainder[order[i]] -= lower[i][k] * lower[i][k];
      }
    }
    rank = k;
  }

  private void moveLargestTo(int k, double[] remainder) {
    int best = k;
    for (int i = k + 1; i < order.length; i++) {
      best = remainder[order[i]] > remainder[order[best]] ? i : best;
    }
    int column = order[best];
    order[best] = order[k];
    order[k] = column;
    double[] row = lower[best];
    lower[best] = lower[k];
    lower[k] = row;
  }

  int rank() {
    return rank;
  }

  IntStream aliased() {
    return Arrays.stream(order, rank, order.length);
  }

  /** L^-1 b, whose squared norm is b' A^-1 b. */
  double[] forward(double[] b) {
    double[] y = Doubles.of(rank, k -> b[order[k]] * unit[order[k]]);
    int first = IntStream.range(0, rank).filter(k -> y[k] != 0).findFirst().orElse(rank);
    for (int k = first; k < rank; k++) {
      y[k] = (y[k] - Kernels.dot(lower[k], y, first, k)) / lower[k][k];
    }
    return y;
  }

  /** Whether b is in the range of A, given what {@link #forward} made of it. */
  boolean spans(double[] b, double[] y) {
    double allowed = RANGE_TOLERANCE * Doubles.maxAbs(Doubles.of(b.length, j -> b[j] * unit[j]));
    return IntStream.range(rank, order.length)
        .allMatch(
            k -> {
              int j = order[k];
              return unit[j] == 0
                  ? b[j] == 0
                  : Math.abs(b[j] * unit[j] - Kernels.dot(lower[k], y, 0, rank)) <= allowed;
            });
  }

  /** A^-1 b, given what {@link #forward} made of b. */
  double[] backward(double[] y) {
    double[] rest = y.clone();
    double[] solution = new double[order.length];
    for (int k = rank - 1; k >= 0; k--) {
      double[] row = lower[k];
      double value = rest[k] / row[k];
      solution[order[k]] = value * unit[order[k]];
      for (int j = 0; j < k; j++) {
        rest[j] -= value * row[j];
      }
    }
    return solution;
  }
}
