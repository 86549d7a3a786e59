package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;

/**
 * The rules of Mehrotra's predictor-corrector step: the ratio test, the centring, and the change
 * that each of its two solves asks of the products of multipliers and slacks.
 */
public final class Mehrotra {
  /** A step goes this share of the way to the boundary, so that the iterate stays inside. */
  public static final double TO_BOUNDARY = 0.995;

  /** After a shorter predictor its second-order term misleads, and must be weighted down. */
  public static final double SHORT_PREDICTOR = 0.1;

  private Mehrotra() {}

  /**
   * The ratio test: this share of the step at which an entry that is not free reaches 0, up to 1.
   */
  public static double stepLength(double share, double[] from, double[] change, boolean[] free) {
    double length = Double.POSITIVE_INFINITY;
    for (int j = 0; j < from.length; j++) {
      if (!free[j] && change[j] < 0) {
        length = Math.min(length, -from[j] / change[j]);
      }
    }
    return Math.min(1, share * length);
  }

  /** The share of the gap that the corrector aims at, given the gap that the predictor reaches. */
  public static double centring(double predictedGap, double gap) {
    return Math.min(1, Math.pow(predictedGap / gap, 3));
  }

  /** The change that takes every product to 0. */
  public static double[] predictor(double[] lambda, double[] slack) {
    return Doubles.of(lambda.length, j -> -lambda[j] * slack[j]);
  }

  /**
   * The change that takes every product to the target, less {@code weight} times the product of the
   * predictor's two steps.
   */
  public static double[] corrector(
      double[] predictor, double target, double weight, double[] lambdaStep, double[] slackStep) {
    return Doubles.of(
        predictor.length, j -> target + predictor[j] - weight * lambdaStep[j] * slackStep[j]);
  }
}
