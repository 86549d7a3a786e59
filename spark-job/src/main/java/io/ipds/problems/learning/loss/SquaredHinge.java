package io.ipds.problems.learning.loss;

import io.ipds.linalg.Doubles;

/** max(0, 1 - ys)^2. */
record SquaredHinge() implements Loss {
  @Override
  public String name() {
    return "squared-hinge";
  }

  @Override
  public void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    for (int i = 0; i < n; i++) {
      double shortfall = Math.max(0.0, 1 - label[i] * score[i]);
      value[i] = shortfall * shortfall;
      slope[i] = -2 * label[i] * shortfall;
      curvature[i] = Math.min(2.0, shortfall * 1e300);
    }
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.SIGN;
  }

  @Override
  public boolean isPiecewiseQuadratic() {
    return true;
  }

  @Override
  public double maxCurvature() {
    return 2;
  }

  /** The expected loss is least at the score 2p - 1. */
  @Override
  public double probability(double score) {
    return Doubles.clip((score + 1) / 2, 0, 1);
  }
}
