package io.ipds.problems.learning.loss;

import io.ipds.solver.Refusal;

/** Half the deviance of a label whose mean is exp(score). */
public interface LogLinkLoss extends Loss {

  @Override
  default double interceptCentre(double meanLabel) {
    if (!(meanLabel > 0)) {
      throw new Refusal(
          "every label is 0, so a " + name() + " model has nothing to fit: check the label column");
    }
    return Math.log(meanLabel);
  }

  /** The logarithm of a label can be 745 in size, and its rounding moves the exponents. */
  @Override
  default double relativeError() {
    return 4e-13;
  }

  @Override
  default double maxCurvature() {
    return Double.POSITIVE_INFINITY;
  }

  @Override
  default double predict(double score) {
    return Math.exp(score);
  }

  @Override
  default double curvatureChange() {
    return 1;
  }

  @Override
  default boolean isOneSided(double label) {
    return label == 0;
  }
}
