package io.ipds.linalg;

import java.util.Arrays;

/** A running sum of outer products uu', kept as a lower triangle and added four at a time. */
public final class Gram {
  private final double[][] lower;
  private final double[][] waiting;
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

  /** Adds weight * uu', for a weight that is not negative. */
  public void add(double weight, double[] u) {
    double root = Math.sqrt(weight);
    double[] slot = waiting[count++];
    for (int i = 0; i < slot.length; i++) {
      slot[i] = root * u[i];
    }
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

  private static void addRow(double[] row, int i, double[] a, double[] b, double[] c, double[] d) {
    double p = a[i];
    double q = b[i];
    double r = c[i];
    double s = d[i];
    for (int j = 0, end = i + 1; j < end; j++) {
      row[j] += p * a[j] + q * b[j] + r * c[j] + s * d[j];
    }
  }
}
