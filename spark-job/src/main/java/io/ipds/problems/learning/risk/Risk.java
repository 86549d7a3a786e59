package io.ipds.problems.learning.risk;

import java.io.Serializable;

/**
 * The largest mean(q loss) - mean(penalty(q)) over row weights q with mean 1. Given the multiplier
 * t of that mean, each row's weight has a closed form.
 */
public interface Risk extends Serializable {
  /** The smoothed response of step 1 for one row: to this loss, around this centre. */
  double weight(double centre, double loss, double rho, double t);

  /** The t at which those weights have mean 1. It takes a few rounds, and reads no features. */
  double threshold(RowVectorStore rows, RowVector centre, RowVector losses, double rho);

  /**
   * The largest q * excess - penalty(q). For any t, t + mean(conjugate(loss - t)) bounds the risk.
   */
  double conjugate(double excess);

  /** Never negative, and 0 at q = 1. */
  double penalty(double q);

  /** One row's term of the Bregman distance from the centre. */
  double distance(double q, double centre);

  /** The risk under Newton's smoothing rho, which is above 0 for CVaR. */
  SmoothedRisk smoothed(double rho);

  /** The first rho, for a point whose gap is about this. */
  double firstSmoothing(double gap, double maxLoss);

  /**
   * The rho for the next step, after one that promises this much. It falls no lower than it must to
   * leave {@code lastGap}.
   */
  double nextSmoothing(double rho, double promise, double lastGap);

  /**
   * A threshold from which Newton's method can start on {@link #smoothed}. It may take a few
   * rounds.
   */
  double smoothedThreshold(RowVectorStore rows, RowVector losses, double rho);

  /** The most that one row may weigh. */
  double maxWeight();

  /** The weight of the penalty; 0 for CVaR. */
  double strength();

  default boolean isCvar() {
    return strength() == 0;
  }

  static Risk cvar(double tail) {
    return new QuadraticRisk(1 / tail, 0);
  }

  static Risk chiSquare(double penalty) {
    return new QuadraticRisk(Double.POSITIVE_INFINITY, penalty);
  }

  static Risk kl(double penalty) {
    return new EntropicRisk(penalty);
  }
}
