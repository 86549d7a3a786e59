package io.ipds.problems.learning.loss;

import io.ipds.solver.Refusal;
import java.util.Map;

/** exp(cs) / c - y exp(as) / a + y^c / (ac), with a = 1 - power and c = 2 - power. */
record Tweedie(double power) implements PowerVarianceLoss {
  static final String POWER = "power";

  Tweedie {
    if (!(power > 1 && power < 2)) {
      throw new Refusal(
          "power must be above 1 and below 2, but is "
              + power
              + ": for 1 use loss = poisson, and for 2 loss = gamma");
    }
  }

  @Override
  public String name() {
    return "tweedie";
  }

  @Override
  public Map<String, Double> parameters() {
    return Map.of(POWER, power);
  }

  @Override
  public void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    double a = 1 - power;
    double c = 2 - power;
    for (int i = 0; i < n; i++) {
      if (label[i] > 0) {
        // In terms of s - log y, so that the three terms do not cancel.
        double logLabel = Math.log(label[i]);
        double size = Math.exp(c * logLabel);
        double rising = Math.expm1(c * (score[i] - logLabel));
        double falling = Math.expm1(a * (score[i] - logLabel));
        value[i] = size * Math.max(0, rising / c - falling / a);
        slope[i] = size * (rising - falling);
        curvature[i] = size * (c * (1 + rising) - a * (1 + falling));
      } else {
        slope[i] = Math.exp(c * score[i]);
        value[i] = slope[i] / c;
        curvature[i] = c * slope[i];
      }
    }
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.NON_NEGATIVE;
  }
}
