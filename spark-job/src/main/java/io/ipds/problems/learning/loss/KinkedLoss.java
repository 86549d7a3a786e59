package io.ipds.problems.learning.loss;

/**
 * The largest a * r over a multiplier a in an interval that holds 0, where r is the row's residual.
 * So each row has a multiplier of its own, and the solver works on a {@link SmoothedKink}.
 */
public sealed interface KinkedLoss extends Loss permits Hinge, Quantile {
  double lowestMultiplier();

  /** It is 1 above the lowest. */
  double highestMultiplier();

  double residual(double score, double label);

  /** The residual's derivative in the score: 1 or -1. */
  double residualSlope(double label);

  @Override
  default void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    for (int i = 0; i < n; i++) {
      double residual = residual(score[i], label[i]);
      double multiplier = residual > 0 ? highestMultiplier() : lowestMultiplier();
      value[i] = multiplier * residual + 0.0;
      slope[i] = multiplier * residualSlope(label[i]);
      curvature[i] = 0;
    }
  }

  @Override
  default double maxCurvature() {
    return Double.POSITIVE_INFINITY;
  }

  @Override
  default double maxSlope() {
    return Math.max(highestMultiplier(), -lowestMultiplier());
  }
}
