package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Cholesky;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.Triplets;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The interior point method's equations for the step of the prices: A P A' d = b. P is the diagonal
 * theta, less what keeps the sum of each unit's variables fixed. The matrix is never formed.
 *
 * <p>Conjugate gradients solve them. For the preconditioner each variable trades only with the
 * freest of its unit, which errs by at most the unit's size. Under many limits it keeps only the
 * diagonal of all but the variables that are becoming basic, which leaves its factor sparse.
 */
final class PriceSystem {
  private static final int MAX_DENSE = 400;
  private static final int MAX_ITERATIONS = 300;

  /** Of the squared residual, in the preconditioner's norm. */
  private static final double REDUCTION = 1e-8;

  /** A variable is becoming basic if its theta is this many times that of most others. */
  private static final double STANDS_OUT = 10;

  private final Columns columns;
  private final int[] start;
  private final double[] theta;
  private final int limits;

  /** By unit: its variable of the largest theta, and the sum of its thetas. */
  private final int[] freest;

  private final double[] total;
  private final UnaryOperator<double[]> preconditioner;

  /** The variables after those of the last unit belong to none. */
  PriceSystem(Columns columns, int[] start, double[] theta, int limits) {
    this.columns = columns;
    this.start = start;
    this.theta = theta;
    this.limits = limits;
    freest = Arrays.copyOf(start, start.length - 1);
    total = new double[freest.length];
    for (int unit = 0; unit < freest.length; unit++) {
      for (int v = start[unit]; v < start[unit + 1]; v++) {
        total[unit] += theta[v];
        freest[unit] = theta[v] > theta[freest[unit]] ? v : freest[unit];
      }
    }
    preconditioner = limits <= MAX_DENSE ? dense() : sparse();
  }

  /** Receives the lower triangle of one trade's part of the matrix. */
  private interface Entries {
    void add(int row, int column, double value);
  }

  /** Of a trade whose theta is up to {@code least}, it gives only the diagonal. */
  private void addTrades(double least, Entries entries) {
    Columns trade = new Columns();
    for (int v = 0, unit = 0; v < theta.length; v++) {
      unit += unit < freest.length && v == start[unit + 1] ? 1 : 0;
      if (unit < freest.length && v == freest[unit]) {
        continue;
      }
      trade.truncate(0);
      trade.add(1, columns, v);
      if (unit < freest.length) {
        trade.add(-1, columns, freest[unit]);
      }
      trade.endColumn();
      for (int a = 0; a < trade.start[1]; a++) {
        for (int b = theta[v] > least ? 0 : a; b <= a; b++) {
          entries.add(
              Math.max(trade.limit[a], trade.limit[b]),
              Math.min(trade.limit[a], trade.limit[b]),
              theta[v] * trade.coefficient[a] * trade.coefficient[b]);
        }
      }
    }
  }

  private UnaryOperator<double[]> dense() {
    double[][] matrix = new double[limits][limits];
    addTrades(0, (row, column, value) -> matrix[row][column] += value);
    return Cholesky.damped(matrix)::solve;
  }

  private UnaryOperator<double[]> sparse() {
    double[] sorted = theta.clone();
    Arrays.stream(freest).forEach(v -> sorted[v] = 0);
    Arrays.sort(sorted);
    double least =
        Math.max(
            sorted[Math.max(0, sorted.length - limits - limits / 8 - 1)],
            STANDS_OUT * sorted[Math.max(0, sorted.length - 2 * limits)]);
    double[] diagonal = new double[limits];
    Triplets matrix = new Triplets();
    addTrades(
        least,
        (row, column, value) -> {
          if (row == column) {
            diagonal[row] += value;
          } else if (value != 0) {
            matrix.add(row, column, value);
          }
        });
    IntStream.range(0, limits).forEach(j -> matrix.add(j, j, diagonal[j] * (1 + 1e-14)));
    return new SparseLdl(limits, matrix).factor(matrix.values(), limits)::solve;
  }

  /**
   * Replaces g by P g. Differences are taken from the freest variable, whose theta would magnify
   * rounding.
   */
  void project(double[] g) {
    for (int unit = 0; unit < freest.length; unit++) {
      int key = freest[unit];
      double ofKey = g[key];
      double mean = 0;
      for (int v = start[unit]; v < start[unit + 1]; v++) {
        mean += theta[v] * (g[v] - ofKey);
      }
      mean /= total[unit];
      for (int v = start[unit]; v < start[unit + 1]; v++) {
        g[v] = theta[v] * (g[v] - ofKey - mean);
      }
    }
    for (int v = start[freest.length]; v < g.length; v++) {
      g[v] *= theta[v];
    }
  }

  /** Adds to a step the cheapest change that adds this much to each unit's sum. */
  void addToSums(double[] step, double[] byUnit) {
    for (int unit = 0; unit < freest.length; unit++) {
      for (int v = start[unit]; v < start[unit + 1]; v++) {
        step[v] += theta[v] / total[unit] * byUnit[unit];
      }
    }
  }

  /** Writes P A' d. */
  void respond(double[] d, double[] out) {
    Arrays.setAll(out, v -> columns.dot(v, d));
    project(out);
  }

  double[] solve(double[] b) {
    double[] d = new double[limits];
    double[] residual = b.clone();
    double[] direction = preconditioner.apply(residual);
    double[] work = new double[theta.length];
    double size = Doubles.dot(residual, direction);
    double enough = REDUCTION * size;
    for (int k = 0; k < MAX_ITERATIONS && size > enough; k++) {
      respond(direction, work);
      double[] image = columns.times(work, limits);
      double length = size / Doubles.dot(direction, image);
      if (!(length > 0 && Double.isFinite(length))) {
        break;
      }
      Doubles.add(d, length, direction);
      Doubles.add(residual, -length, image);
      double[] next = preconditioner.apply(residual);
      double before = size;
      size = Doubles.dot(residual, next);
      direction = Doubles.plus(next, size / before, direction);
    }
    return d;
  }
}
