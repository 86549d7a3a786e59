package io.ipds.problems.learning.risk;

import io.ipds.linalg.Doubles;

/**
 * CVaR under omega = -cap (log q + log(cap - q)). At the smoothed minimum the gap is about cap *
 * rho.
 *
 * <p>The weight's own derivative misleads Newton's method whenever rho has just fallen or a row has
 * crossed the threshold. So, as in a primal-dual interior point method, the Hessian goes by a
 * weight that follows the linear model of each step. On ordinary jobs that halves the passes.
 */
record CappedBarrier(double cap, double rho) implements SmoothedRisk {
  /** A tracked weight goes at most this share of the way to a bound in one step. */
  private static final double TO_BOUNDARY = 0.99;

  /** The multiplier of q >= 0. That of q <= cap is this at minus the excess. */
  private double lowerSlack(double excess) {
    double larger = (Math.sqrt(excess * excess + 4 * rho * rho) + Math.abs(excess)) / 2;
    return rho + (excess > 0 ? rho * rho / larger : larger);
  }

  @Override
  public double weight(double excess) {
    return cap * (rho / lowerSlack(excess));
  }

  @Override
  public double conjugate(double excess) {
    double share = rho / lowerSlack(excess);
    return cap * (share * excess + rho * Math.log(share * rho / lowerSlack(-excess)));
  }

  @Override
  public double stiffness(double excess, double tracked) {
    return 1
        / (lowerSlack(-excess) / Math.max(cap - tracked, 1e-16 * cap)
            + lowerSlack(excess) / tracked);
  }

  @Override
  public double track(double excess, double tracked, double change, double newWeight) {
    return Doubles.clip(
        weight(excess) + stiffness(excess, tracked) * change,
        (1 - TO_BOUNDARY) * tracked,
        tracked + TO_BOUNDARY * (cap - tracked));
  }
}
