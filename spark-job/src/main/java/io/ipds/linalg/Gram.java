package io.ipds.linalg;

import java.util.Arrays;

/** A running sum of outer products uu', kept as a lower triangle and added four at a time. */
public final class Gram {
  private final double[][] lower;
  private final double[][] waiting;
  private final double[] weights = new double[4];
  private int count;

  /** Accumulates into the leading {@code size} rows of {@code lower}. */
  public Gram(double[][] lower, int size) {
    this.lower = lower;
    this.waiting = new double[4][size];
  }

  public static double[][] triangle(int size) {
    double[][] lower = new double[size][];
    Arrays.setAll(lower, i -> new double[i + 1]);
    return lower;
  }

  /** Adds weight * uu'. */
  public void add(double weight, double[] u) {
    weights[count] = weight;
    System.arraycopy(u, 0, waiting[count], 0, waiting[count].length);
    count++;
    if (count == 4) {
      flush();
    }
  }

  /** Must be called before the triangle is read. */
  public void flush() {
    for (int k = count; k < 4; k++) {
      Arrays.fill(waiting[k], 0);
    }
    for (int i = 0; i < waiting[0].length; i++) {
      addRow(lower[i], i, waiting[0], waiting[1], waiting[2], waiting[3]);
    }
    count = 0;
  }

  private void addRow(double[] row, int i, double[] a, double[] b, double[] c, double[] d) {
    double p = weights[0] * a[i];
    double q = weights[1] * b[i];
    double r = weights[2] * c[i];
    double s = weights[3] * d[i];
    for (int j = 0, end = i + 1; j < end; j++) {
      row[j] += p * a[j] + q * b[j] + r * c[j] + s * d[j];
    }
  }
}
