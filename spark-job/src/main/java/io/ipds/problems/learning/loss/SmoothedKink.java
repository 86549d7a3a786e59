package io.ipds.problems.learning.loss;

/**
 * Step 1 of IPDS for the multiplier a of each row of a {@link KinkedLoss}, with omega = -sqrt((a -
 * lowest)(highest - a)). The result is the kinked loss with sqrt(r^2 + rho^2) in place of |r|,
 * which lies above it. The line a * r lies below it, and bounds are made of those lines.
 */
public record SmoothedKink(KinkedLoss exact, double rho) implements Loss {
  @Override
  public String name() {
    return exact.name();
  }

  @Override
  public void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    double lowest = exact.lowestMultiplier();
    double highest = exact.highestMultiplier();
    for (int i = 0; i < n; i++) {
      double residual = exact.residual(score[i], label[i]);
      double root = Math.sqrt(residual * residual + rho * rho);
      double above = rho * rho / (2 * (root + Math.abs(residual)));
      double inside = above / root;
      value[i] = (residual > 0 ? highest : lowest) * residual + above;
      slope[i] =
          (residual > 0 ? highest - inside : lowest + inside) * exact.residualSlope(label[i]);
      curvature[i] = rho / root * (rho / root) / (2 * root);
    }
  }

  /** The multiplier of a row to which {@link #evaluate} gave this slope. */
  public double multiplier(double slope, double label) {
    return slope * exact.residualSlope(label);
  }

  /** The value of the line a * r at the row's score. */
  public double line(double score, double label, double slope) {
    return multiplier(slope, label) * exact.residual(score, label);
  }

  /**
   * What a primal-dual Newton step takes for the multiplier's derivative, given the multiplier that
   * the row was expected to have. The derivative itself misleads whenever rho has just fallen, or
   * the row has crossed its kink.
   */
  public double stiffness(double residual, double expected) {
    double root = Math.sqrt(residual * residual + rho * rho);
    double toward =
        residual > 0 ? exact.highestMultiplier() - expected : expected - exact.lowestMultiplier();
    return (rho * rho / (root + Math.abs(residual)) + 2 * Math.max(0, toward) * Math.abs(residual))
        / (2 * root * root);
  }

  @Override
  public LabelCoding labels() {
    return exact.labels();
  }

  @Override
  public boolean isOfResidual() {
    return exact.isOfResidual();
  }

  @Override
  public double maxCurvature() {
    return 1 / (2 * rho);
  }
}
