package io.ipds.problems.learning.loss;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Refusal;
import java.util.Map;

/** (s - y)^2 / 2 up to an error of delta, and linear beyond. */
record Huber(double delta) implements Loss {
  static final String DELTA = "huber-delta";

  Huber {
    if (!(delta > 0 && Double.isFinite(delta))) {
      throw new Refusal("huber-delta must be above 0, but is " + delta);
    }
  }

  @Override
  public String name() {
    return "huber";
  }

  @Override
  public Map<String, Double> parameters() {
    return Map.of(DELTA, delta);
  }

  @Override
  public void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    for (int i = 0; i < n; i++) {
      double error = score[i] - label[i];
      double clipped = Doubles.clip(error, -delta, delta);
      value[i] = clipped * (error - clipped / 2);
      slope[i] = clipped;
      // A trace of curvature in the linear part keeps Newton's step finite when all rows are there.
      curvature[i] = clipped == error ? 1 : 0.02 * clipped / error;
    }
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.REAL;
  }

  @Override
  public boolean isOfResidual() {
    return true;
  }

  @Override
  public double maxCurvature() {
    return 1;
  }

  @Override
  public double maxSlope() {
    return delta;
  }
}
