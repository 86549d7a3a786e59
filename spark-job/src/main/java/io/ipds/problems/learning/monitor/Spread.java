package io.ipds.problems.learning.monitor;

import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.rows.Moments;
import java.io.Serializable;

/** The weighted mean of some rows' losses or scores, with the sums that give its variance. */
final class Spread implements Serializable {
  private static final long serialVersionUID = 1;

  private final Moments weighted = new Moments();

  /** The same numbers under the squares of the weights. */
  private final Moments squared = new Moments();

  /** Rows whose value is NaN are left out. */
  static Spread of(double[] values, double[] weights, double[] squaredWeights) {
    Spread spread = new Spread();
    spread.weighted.merge(Moments.of(values, weights));
    spread.squared.merge(Moments.of(values, squaredWeights));
    return spread;
  }

  void add(Spread other) {
    weighted.merge(other.weighted);
    squared.merge(other.squared);
  }

  boolean isEmpty() {
    return weighted.count() == 0;
  }

  /** The sum over the rows of (weight * (value - centre))^2. */
  private double squaresAround(double centre) {
    return squared.squares + squared.weight() * Math.pow(squared.mean() - centre, 2);
  }

  private double effectiveRows() {
    return Math.pow(weighted.weight(), 2) / squared.weight();
  }

  /** With an interval that holds for this many groups at once. */
  Estimate mean(int groups) {
    double mean = weighted.mean();
    return JointIntervals.ofMean(
        mean, squaresAround(mean) / Math.pow(weighted.weight(), 2), effectiveRows(), groups);
  }

  /**
   * How far the mean is from that of {@code all}, which has these rows and others. The variance is
   * the sum of each row's squared influence on the difference, so it allows for the rows that the
   * two means share.
   */
  Estimate distanceFrom(Spread all, int groups) {
    double difference = weighted.mean() - all.weighted.mean();
    double total = all.weighted.weight();
    double otherWeight = total - weighted.weight();
    double inside =
        Math.pow(1 / weighted.weight() - 1 / total, 2)
            * squaresAround(weighted.mean() + difference * weighted.weight() / otherWeight);
    double outside =
        Math.max(0, all.squaresAround(all.weighted.mean()) - squaresAround(all.weighted.mean()))
            / (total * total);
    double otherRows = otherWeight * otherWeight / (all.squared.weight() - squared.weight());
    Estimate distance =
        JointIntervals.ofMean(
            Math.abs(difference), inside + outside, Math.min(effectiveRows(), otherRows), groups);
    return new Estimate(
        distance.value(), Math.max(0, distance.low()), distance.high(), effectiveRows());
  }
}
