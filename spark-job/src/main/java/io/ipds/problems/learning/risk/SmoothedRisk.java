package io.ipds.problems.learning.risk;

import java.io.Serializable;

/**
 * A risk as a smooth function of the losses and of a threshold t: t + mean(conjugate(loss - t)), at
 * its least over t. This is (2.7), with the mean of the weights left to t. A row's excess is its
 * loss less t.
 */
public interface SmoothedRisk extends Serializable {

  /** The conjugate's derivative: step 1 for one row. */
  double weight(double excess);

  double conjugate(double excess);

  /**
   * What Newton's method takes for the weight's derivative, given the row's {@link #track}ed
   * weight.
   */
  double stiffness(double excess, double tracked);

  /**
   * The weight that the Hessian goes by after a step, whose linear model changes the excess by
   * {@code change}.
   */
  default double track(double excess, double tracked, double change, double newWeight) {
    return newWeight;
  }

  /**
   * The risk with the best threshold that these sums can tell.
   *
   * @param factor what the weights under that threshold are, as a multiple of those that were
   *     summed
   */
  record Settled(double risk, double threshold, double factor) {}

  default Settled settle(double t, double meanConjugate, double meanWeight) {
    return new Settled(t + meanConjugate, t, 1);
  }

  /** The weights of the plain mean. */
  record Uniform() implements SmoothedRisk {
    @Override
    public double weight(double excess) {
      return 1;
    }

    @Override
    public double conjugate(double excess) {
      return excess;
    }

    @Override
    public double stiffness(double excess, double tracked) {
      return 0;
    }
  }
}
