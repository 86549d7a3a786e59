package io.ipds.problems.learning.loss;

import io.ipds.solver.Refusal;

/** exp(s) - ys - y + y log y. */
record Poisson() implements Loss {
  @Override
  public String name() {
    return "poisson";
  }

  @Override
  public void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    for (int i = 0; i < n; i++) {
      double y = label[i];
      double mean = Math.exp(score[i]);
      // In terms of s - log y, so that large counts do not cancel.
      double excess = y > 0 ? score[i] - Math.log(y) : 0;
      value[i] = y > 0 ? y * Math.max(0, Math.expm1(excess) - excess) : mean;
      slope[i] = mean - y;
      curvature[i] = mean;
    }
  }

  @Override
  public double interceptCentre(double meanLabel) {
    if (!(meanLabel > 0)) {
      throw new Refusal(
          "every label is 0, so a poisson model has nothing to fit: check the label column");
    }
    return Math.log(meanLabel);
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.NON_NEGATIVE;
  }

  @Override
  public double relativeError() {
    return 2e-13;
  }

  @Override
  public double maxCurvature() {
    return Double.POSITIVE_INFINITY;
  }

  @Override
  public double predict(double score) {
    return Math.exp(score);
  }
}
