package io.ipds.linalg;

/**
 * The inner loops over numeric columns, four columns at a time. Each is a small method in which
 * every array has the same index, which is what the JIT compiler needs to make vector code.
 */
public final class Kernels {
  private static final FourDots FOUR_DOTS = FourDots.quickest();

  private Kernels() {}

  /**
   * score += the sum of coefficient[k] * column[k], on the rows from {@code from} up to {@code to}.
   */
  public static void addColumns(
      double[][] column, double[] coefficient, int from, int to, double[] score) {
    int k = 0;
    for (; k + 4 <= column.length; k += 4) {
      addFour(
          column[k], column[k + 1], column[k + 2], column[k + 3], coefficient, k, from, to, score);
    }
    for (; k < column.length; k++) {
      addOne(column[k], coefficient[k], from, to, score);
    }
  }

  private static void addFour(
      double[] a,
      double[] b,
      double[] c,
      double[] d,
      double[] coefficient,
      int k,
      int from,
      int to,
      double[] score) {
    double p = coefficient[k];
    double q = coefficient[k + 1];
    double r = coefficient[k + 2];
    double s = coefficient[k + 3];
    for (int i = from; i < to; i++) {
      score[i] += (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
    }
  }

  static void addOne(double[] a, double p, int from, int to, double[] score) {
    for (int i = from; i < to; i++) {
      score[i] += p * a[i];
    }
  }

  /** score += factor * (a clipped to [low, high], less the centre). */
  public static void addClipped(
      double[] a,
      double low,
      double high,
      double centre,
      double factor,
      int from,
      int to,
      double[] score) {
    for (int i = from; i < to; i++) {
      score[i] += factor * (Math.min(Math.max(a[i], low), high) - centre);
    }
  }

  /** The product of weight with a clipped to [low, high], less the centre. */
  public static double dotClipped(
      double[] a, double low, double high, double centre, double[] weight, int from, int to) {
    double sum = 0;
    int i = from;
    for (; i < to - 1; i += 2) {
      sum +=
          weight[i] * (Math.min(Math.max(a[i], low), high) - centre)
              + weight[i + 1] * (Math.min(Math.max(a[i + 1], low), high) - centre);
    }
    return i < to ? sum + weight[i] * (Math.min(Math.max(a[i], low), high) - centre) : sum;
  }

  /**
   * high + low += factor * a, where low takes what the product and the addition round away. See
   * {@link PreciseSum}.
   */
  public static void addPrecisely(
      double[] a, double factor, int rows, double[] high, double[] low) {
    for (int i = 0; i < rows; i++) {
      double product = a[i] * factor;
      double before = high[i];
      double sum = before + product;
      double taken = sum - before;
      low[i] += ((before - (sum - taken)) + (product - taken)) + Math.fma(a[i], factor, -product);
      high[i] = sum;
    }
  }

  /** out[k] = column[k].weight, on the rows from {@code from} up to {@code to}. */
  public static void dotColumns(
      double[][] column, double[] weight, int from, int to, double[] out) {
    int k = column.length;
    // Backwards, since the last columns that were scored are still in the nearest cache.
    for (; k % 4 != 0; k--) {
      out[k - 1] = dot(column[k - 1], weight, from, to);
    }
    int whole = to - (to - from) % FourDots.LANES;
    for (k -= 4; k >= 0; k -= 4) {
      FOUR_DOTS.apply(column, k, weight, from, whole, out);
      for (int j = k; j < k + 4 && whole < to; j++) {
        out[j] += dot(column[j], weight, whole, to);
      }
    }
  }

  /** Half of {@link FourDots}: eight sums are as many as the registers hold. */
  static void dotTwo(
      double[] a, double[] b, double[] weight, int from, int to, double[] out, int k) {
    double a0 = 0;
    double a1 = 0;
    double a2 = 0;
    double a3 = 0;
    double b0 = 0;
    double b1 = 0;
    double b2 = 0;
    double b3 = 0;
    for (int i = from; i < to; i += FourDots.LANES) {
      a0 += a[i] * weight[i];
      b0 += b[i] * weight[i];
      a1 += a[i + 1] * weight[i + 1];
      b1 += b[i + 1] * weight[i + 1];
      a2 += a[i + 2] * weight[i + 2];
      b2 += b[i + 2] * weight[i + 2];
      a3 += a[i + 3] * weight[i + 3];
      b3 += b[i + 3] * weight[i + 3];
    }
    out[k] = (a0 + a1) + (a2 + a3);
    out[k + 1] = (b0 + b1) + (b2 + b3);
  }

  public static double dot(double[] a, double[] b, int from, int to) {
    double p = 0;
    int i = from;
    for (; i < to - 3; i += 4) {
      p += (a[i] * b[i] + a[i + 1] * b[i + 1]) + (a[i + 2] * b[i + 2] + a[i + 3] * b[i + 3]);
    }
    for (; i < to; i++) {
      p += a[i] * b[i];
    }
    return p;
  }

  /** The sum of value[k] * x[index[k]]. */
  public static double sparseDot(int[] index, double[] value, double[] x) {
    double p = 0;
    double q = 0;
    int k = 0;
    for (; k < index.length - 1; k += 2) {
      p += value[k] * x[index[k]];
      q += value[k + 1] * x[index[k + 1]];
    }
    return p + q + (k < index.length ? value[k] * x[index[k]] : 0);
  }

  public static double sum(double[] a, int from, int to) {
    double p = 0;
    int i = from;
    for (; i < to - 3; i += 4) {
      p += (a[i] + a[i + 1]) + (a[i + 2] + a[i + 3]);
    }
    for (; i < to; i++) {
      p += a[i];
    }
    return p;
  }

  public static void multiply(double[] a, double[] b, int from, int to, double[] out) {
    for (int i = from; i < to; i++) {
      out[i] = a[i] * b[i];
    }
  }

  /** out += factor * (a + shift)^2. */
  public static void addSquares(double[] a, double shift, double factor, int rows, double[] out) {
    for (int i = 0; i < rows; i++) {
      out[i] += factor * (a[i] + shift) * (a[i] + shift);
    }
  }

  /** score += the value at the place of each row's code. */
  public static void addLookedUp(
      char[] codes, int[] place, double[] value, int from, int to, double[] score) {
    for (int i = from; i < to; i++) {
      score[i] += value[place[codes[i]]];
    }
  }

  /** Adds each row's weight to the target, at {@code base} plus the place of its code. */
  public static void addByCode(
      char[] codes, int[] place, double[] weight, int from, int to, double[] target, int base) {
    for (int i = from; i < to; i++) {
      target[base + place[codes[i]]] += weight[i];
    }
  }
}
