package io.ipds.problems.learning.loss;

/** y exp(-s) + s - 1 - log y. */
record Gamma() implements PowerVarianceLoss {
  @Override
  public String name() {
    return "gamma";
  }

  @Override
  public void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    for (int i = 0; i < n; i++) {
      double shortfall = Math.log(label[i]) - score[i];
      double ratioLessOne = Math.expm1(shortfall);
      value[i] = Math.max(0, ratioLessOne - shortfall);
      slope[i] = -ratioLessOne;
      curvature[i] = shortfall > -20 ? 1 + ratioLessOne : Math.exp(shortfall);
    }
  }

  @Override
  public double power() {
    return 2;
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.POSITIVE;
  }
}
