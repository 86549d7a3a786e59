package io.ipds.linalg;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * LDL' of the dense block in which a {@link SparseLdl} ends. It takes panels of columns at a time,
 * which stay in the processor's cache.
 */
final class DenseLdl {
  private static final int PANEL = 32;
  private static final int TILE = 512;

  /** From this many columns on, a panel's update is shared among the cores. */
  private static final int PARALLEL = 400;

  private DenseLdl() {}

  /**
   * Gives the pivot to use for column j, from its diagonal entry and the sum of the sizes of the
   * terms that made it.
   */
  interface Pivots {
    double of(int j, double diagonal, double scale);
  }

  /**
   * Overwrites the lower triangle, held by column, with L. The diagonal gets the pivots. {@code
   * scales} grow with the terms.
   */
  static void factor(double[][] columns, double[] scales, Pivots pivots) {
    int size = columns.length;
    for (int first = 0; first < size; first += PANEL) {
      int end = Math.min(size, first + PANEL);
      for (int j = first; j < end; j++) {
        double[][] before = Arrays.copyOfRange(columns, first, j);
        Kernels.addColumns(before, factors(before, first, j, scales), j, size, columns[j]);
        double pivot = pivots.of(j, columns[j][j], scales[j]);
        columns[j][j] = pivot;
        for (int i = j + 1; i < size; i++) {
          columns[j][i] /= pivot;
        }
      }
      double[][] panel = Arrays.copyOfRange(columns, first, end);
      int from = first;
      IntStream groups = IntStream.range(0, (size - end + PANEL - 1) / PANEL);
      (size - end >= PARALLEL ? groups.parallel() : groups)
          .forEach(group -> update(panel, from, columns, end + group * PANEL, scales));
    }
  }

  /** What column j takes of each column of a panel that begins at {@code first}. */
  private static double[] factors(double[][] panel, int first, int j, double[] scales) {
    double[] factors = new double[panel.length];
    for (int k = 0; k < panel.length; k++) {
      factors[k] = -panel[k][j] * panel[k][first + k];
      scales[j] += Math.abs(factors[k] * panel[k][j]);
    }
    return factors;
  }

  private static void update(
      double[][] panel, int first, double[][] columns, int from, double[] scales) {
    double[][] factors = new double[Math.min(PANEL, columns.length - from)][];
    Arrays.setAll(factors, k -> factors(panel, first, from + k, scales));
    for (int row = from; row < columns.length; row += TILE) {
      for (int k = 0; k < factors.length; k++) {
        Kernels.addColumns(
            panel,
            factors[k],
            Math.max(row, from + k),
            Math.min(columns.length, row + TILE),
            columns[from + k]);
      }
    }
  }
}
