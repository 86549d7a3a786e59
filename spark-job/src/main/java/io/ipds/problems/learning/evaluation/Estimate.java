package io.ipds.problems.learning.evaluation;

/**
 * A rate or a mean with its 95% interval, for rows that are independent draws. It describes a
 * model, and proves nothing. What does not exist is NaN.
 *
 * @param rows the effective number of rows that it is taken over
 */
public record Estimate(double value, double low, double high, double rows) {
  /** The normal distribution's 97.5% quantile. */
  private static final double Z = 1.959963984540054;

  /** From the rows' weights and their squares, by outcome. */
  static Estimate ofRate(Rate rate, double[] weights, double[] squaredWeights) {
    return ofShare(
        rate.of(weights),
        effectiveRows(rate.denominator(weights), rate.denominator(squaredWeights)),
        Z);
  }

  /** Kish's: as many rows of equal weight would give a mean that is as precise. */
  static double effectiveRows(double weight, double squares) {
    return weight > 0 ? weight * weight / squares : 0;
  }

  /** Wilson's interval of z deviations, which stays useful for a share near 0 or 1. */
  static Estimate ofShare(double share, double rows, double z) {
    double pull = z * z / rows;
    double centre = (share + pull / 2) / (1 + pull);
    double half = Math.sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull);
    return new Estimate(share, Math.max(0, centre - half), Math.min(1, centre + half), rows);
  }

  /** The normal interval, from the rows' variance in its population form. */
  static Estimate ofMean(double mean, double variance, double rows) {
    double half = rows > 1.5 ? Z * Math.sqrt(variance / (rows - 1)) : Double.NaN;
    return new Estimate(mean, mean - half, mean + half, rows);
  }
}
