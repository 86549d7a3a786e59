package io.ipds.linalg;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The factors of A = QR, for a few independent columns that come and go. */
public final class UpdatedQr {
  /** A column with less than this share of its norm outside the others' span depends on them. */
  private static final double INDEPENDENT = 1e-10;

  private final List<double[]> q = new ArrayList<>();

  /** By column, down to the diagonal. */
  private final List<double[]> r = new ArrayList<>();

  /** Adds a last column, unless it depends on the others. */
  public boolean append(double[] column) {
    double[] rest = column.clone();
    double[] entries = new double[q.size() + 1];
    // Gram-Schmidt twice is orthogonal to the last digit.
    for (int sweep = 0; sweep < 2; sweep++) {
      double[] shares = project(rest);
      for (int k = 0; k < shares.length; k++) {
        entries[k] += shares[k];
        Doubles.add(rest, -shares[k], q.get(k));
      }
    }
    double pivot = Doubles.norm(rest);
    if (!(pivot > INDEPENDENT * Doubles.norm(column))) {
      return false;
    }
    entries[q.size()] = pivot;
    q.add(Doubles.times(1 / pivot, rest));
    r.add(entries);
    return true;
  }

  /** Takes out one column, and makes R triangular again by Givens rotations. */
  public void remove(int column) {
    r.remove(column);
    for (int k = column; k < r.size(); k++) {
      double length = Math.hypot(r.get(k)[k], r.get(k)[k + 1]);
      double cosine = r.get(k)[k] / length;
      double sine = r.get(k)[k + 1] / length;
      for (double[] later : r.subList(k, r.size())) {
        double upper = later[k];
        later[k] = cosine * upper + sine * later[k + 1];
        later[k + 1] = cosine * later[k + 1] - sine * upper;
      }
      r.set(k, Arrays.copyOf(r.get(k), k + 1));
      double[] left = q.get(k);
      Netlib.blas().drot(left.length, left, 1, q.get(k + 1), 1, cosine, sine);
    }
    q.remove(r.size());
  }

  /** Q'v. */
  public double[] project(double[] v) {
    return Doubles.of(q.size(), k -> Kernels.dot(q.get(k), v, 0, v.length));
  }

  /** sum += Qz. */
  public void addCombination(double[] sum, double[] z) {
    for (int k = 0; k < z.length; k++) {
      Doubles.add(sum, z[k], q.get(k));
    }
  }

  /** R^-1 b. */
  public double[] solve(double[] b) {
    double[] x = b.clone();
    for (int k = x.length - 1; k >= 0; k--) {
      double value = x[k] / r.get(k)[k];
      Doubles.add(x, -value, r.get(k));
      x[k] = value;
    }
    return x;
  }

  /** R'^-1 b. */
  public double[] solveTransposed(double[] b) {
    double[] x = b.clone();
    for (int k = 0; k < x.length; k++) {
      x[k] = (x[k] - Kernels.dot(r.get(k), x, 0, k)) / r.get(k)[k];
    }
    return x;
  }
}
