package io.ipds.problems.learning.loss;

import io.ipds.solver.Refusal;
import java.util.Map;

/** max(t (y - s), (t - 1)(y - s)), where t is the level. */
record Quantile(double level) implements KinkedLoss {
  static final String LEVEL = "quantile";

  Quantile {
    if (!(level > 0 && level < 1)) {
      throw new Refusal(
          "quantile must be above 0 and below 1, such as 0.9 for 90%, but is " + level);
    }
  }

  @Override
  public String name() {
    return "quantile";
  }

  @Override
  public Map<String, Double> parameters() {
    return Map.of(LEVEL, level);
  }

  @Override
  public double lowestMultiplier() {
    return level - 1;
  }

  @Override
  public double highestMultiplier() {
    return level;
  }

  @Override
  public double residual(double score, double label) {
    return label - score;
  }

  @Override
  public double residualSlope(double label) {
    return -1;
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.REAL;
  }

  @Override
  public boolean isOfResidual() {
    return true;
  }
}
