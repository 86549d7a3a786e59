package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import java.util.Arrays;

/**
 * Adds up components' values and gradients, and their sizes too, from which the rounding follows.
 * Its result is an array that {@link SumTask} can merge: the gradient and the value, then the sizes
 * of both.
 */
final class TangentSum {
  private static final int ENTRIES_PER_COMPONENT = 1024;

  private final int size;
  private final double[] sums;

  /**
   * Components add their gradients here. It is emptied after each, so that what cancels between
   * them counts toward the rounding. Only a long one waits for several, which bounds the cost of
   * sparse components.
   */
  final double[] gradient;

  private int waiting;

  TangentSum(int size) {
    this.size = size;
    sums = new double[2 * (size + 1)];
    gradient = new double[size];
  }

  /** Ends one component, which has added to {@link #gradient}. */
  void add(double value) {
    sums[size] += value;
    sums[2 * size + 1] += Math.abs(value);
    if (++waiting > size / ENTRIES_PER_COMPONENT) {
      flush();
    }
  }

  private void flush() {
    for (int j = 0; j < size; j++) {
      sums[j] += gradient[j];
      sums[size + 1 + j] += Math.abs(gradient[j]);
      gradient[j] = 0;
    }
    waiting = 0;
  }

  double[] finish() {
    flush();
    return sums;
  }

  /** The merged sums of this many terms, over a divisor. */
  static RoundedTangent tangent(double[] point, double[] sums, long terms, double divisor) {
    int size = point.length;
    double share = Rounded.afterOperations(terms + 4.0) / divisor;
    return new RoundedTangent(
        point,
        sums[size] / divisor,
        Doubles.of(size, j -> sums[j] / divisor),
        share * sums[2 * size + 1],
        share * Doubles.norm(Arrays.copyOfRange(sums, size + 1, 2 * size + 1)));
  }
}
