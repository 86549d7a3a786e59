package io.ipds.problems.learning.loss;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;

/**
 * log(sum of exp(s_k)) - s_y, with a score for each class. That is the logistic loss of the row's
 * margin: the score of its own class, less the logarithm of the sum of exp(s_k) over the others.
 * {@link #evaluate} takes those margins.
 */
record Softmax() implements Loss {
  private static final Loss OF_MARGIN = new Logistic();

  @Override
  public String name() {
    return "softmax";
  }

  @Override
  public void evaluate(
      int n, double[] margin, double[] label, double[] value, double[] slope, double[] curvature) {
    OF_MARGIN.evaluate(n, margin, Doubles.filled(n, 1), value, slope, curvature);
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.CLASS;
  }

  /** With the sum over up to 1,000 classes, by which a slope in the margin is shared among them. */
  @Override
  public double relativeError() {
    return OF_MARGIN.relativeError() + Rounded.afterOperations(2000);
  }

  @Override
  public double absoluteError() {
    return OF_MARGIN.absoluteError();
  }

  /** These two bound the norms of the derivatives in all scores together. */
  @Override
  public double maxCurvature() {
    return 0.5;
  }

  @Override
  public double maxSlope() {
    return Math.sqrt(2);
  }
}
