package io.ipds.problems.learning.loss;

/** max(0, 1 - ys). */
record Hinge() implements KinkedLoss {
  @Override
  public String name() {
    return "hinge";
  }

  @Override
  public double lowestMultiplier() {
    return 0;
  }

  @Override
  public double highestMultiplier() {
    return 1;
  }

  @Override
  public double residual(double score, double label) {
    return 1 - label * score;
  }

  @Override
  public double residualSlope(double label) {
    return -label;
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.SIGN;
  }
}
