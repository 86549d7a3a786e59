package io.ipds.problems.learning.loss;

/** A loss with a log link, for a label whose variance grows as a power of its mean. */
public interface PowerVarianceLoss extends LogLinkLoss {
  /** 1 for Poisson, 2 for gamma, and between them for Tweedie. */
  double power();

  @Override
  default double typicalCurvature(double meanLabel) {
    return Math.pow(meanLabel, 2 - power());
  }
}
