package io.ipds.problems.learning.loss;

/** exp(s) - ys - y + y log y. */
record Poisson() implements PowerVarianceLoss {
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
  public double power() {
    return 1;
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.NON_NEGATIVE;
  }
}
