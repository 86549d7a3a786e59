package io.ipds.problems.learning.loss;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Refusal;

/** (s - y)^2 / 2 up to an error of delta, and linear beyond. */
record Huber(double delta) implements Loss {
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
  public double maxCurvature() {
    return 1;
  }

  @Override
  public double maxSlope() {
    return delta;
  }
}
