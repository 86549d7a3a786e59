package io.ipds.linalg;

import java.util.ArrayList;
import java.util.List;

/** The factor L of a positive semidefinite matrix A = LL' that gains and loses its last rows. */
public final class GrowingCholesky {
  private final List<double[]> rows = new ArrayList<>();

  public int size() {
    return rows.size();
  }

  /**
   * Adds a row of A's lower triangle, and takes ownership of it. Its diagonal entry is raised by
   * this share, and no pivot falls below that.
   */
  public void append(double[] row, double ridge) {
    int last = rows.size();
    forward(row);
    row[last] =
        Math.sqrt(Math.max(0, row[last] - Kernels.dot(row, row, 0, last)) + ridge * row[last]);
    rows.add(row);
  }

  /** Keeps the leading rows. */
  public void truncate(int size) {
    rows.subList(size, rows.size()).clear();
  }

  private void forward(double[] x) {
    for (int i = 0; i < rows.size(); i++) {
      double[] row = rows.get(i);
      x[i] = (x[i] - Kernels.dot(row, x, 0, i)) / row[i];
    }
  }

  /** A^-1 b. */
  public double[] solve(double[] b) {
    double[] x = b.clone();
    forward(x);
    for (int i = x.length - 1; i >= 0; i--) {
      double[] row = rows.get(i);
      double value = x[i] / row[i];
      Doubles.add(x, -value, row);
      x[i] = value;
    }
    return x;
  }
}
