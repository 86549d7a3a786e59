package io.ipds.linalg;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** Operations on plain arrays. A method that returns an array returns a new one. */
public final class Doubles {
  private Doubles() {}

  public static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  public static double norm(double[] a) {
    return Math.sqrt(dot(a, a));
  }

  public static double sum(double[] a) {
    double sum = 0;
    for (double value : a) {
      sum += value;
    }
    return sum;
  }

  public static double maxAbs(double[] a) {
    double largest = 0;
    for (double value : a) {
      largest = Math.max(largest, Math.abs(value));
    }
    return largest;
  }

  /** Adds {@code factor * x} to {@code target}, in place. */
  public static void add(double[] target, double factor, double[] x) {
    for (int i = 0; i < x.length; i++) {
      target[i] += factor * x[i];
    }
  }

  /** a + factor * b. */
  public static double[] plus(double[] a, double factor, double[] b) {
    double[] result = a.clone();
    add(result, factor, b);
    return result;
  }

  public static double[] minus(double[] a, double[] b) {
    return plus(a, -1, b);
  }

  public static double[] times(double factor, double[] a) {
    return of(a.length, i -> factor * a[i]);
  }

  /** tau a + (1 - tau) b, which never leaves the interval between a and b through rounding. */
  public static double[] mix(double tau, double[] a, double[] b) {
    double[] result = new double[a.length];
    for (int i = 0; i < a.length; i++) {
      result[i] = b[i] + tau * (a[i] - b[i]);
    }
    return result;
  }

  public static double[] join(double[] a, double[] b) {
    return of(a.length + b.length, i -> i < a.length ? a[i] : b[i - a.length]);
  }

  public static double[] filled(int size, double value) {
    double[] result = new double[size];
    Arrays.fill(result, value);
    return result;
  }

  public static double[] of(int size, IntToDoubleFunction entry) {
    double[] result = new double[size];
    Arrays.setAll(result, entry);
    return result;
  }

  public static double clip(double value, double low, double high) {
    return Math.max(low, Math.min(high, value));
  }

  public static boolean finite(double[] a) {
    return Double.isFinite(maxAbs(a));
  }
}
