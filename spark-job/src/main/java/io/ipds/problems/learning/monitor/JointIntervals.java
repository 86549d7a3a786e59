package io.ipds.problems.learning.monitor;

import io.ipds.linalg.Roots;
import io.ipds.problems.learning.evaluation.Disparity;
import io.ipds.problems.learning.evaluation.Estimate;
import java.util.List;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.special.Beta;

/**
 * Intervals that hold for all groups of a constraint at once with a chance of 95%, by Bonferroni's
 * rule. With a 95% interval each, some of 50 groups that sit on their bound would seem to miss it
 * in most months.
 */
final class JointIntervals {
  private static final double CHANCE_OF_A_MISS = 0.05;

  /** The variance of fewer rows is too often near 0 for a normal approximation. */
  private static final int FEWEST_ROWS = 10;

  private static final double ROUNDING = 1e-9;

  private JointIntervals() {}

  private static double tail(int groups) {
    return CHANCE_OF_A_MISS / 2 / groups;
  }

  /**
   * Clopper and Pearson's. Wilson's is too short far in the tails, where many small groups take it.
   */
  static Estimate ofShare(double share, double rows, int groups) {
    return new Estimate(
        share, lowestShare(share, rows, groups), 1 - lowestShare(1 - share, rows, groups), rows);
  }

  private static double lowestShare(double share, double rows, int groups) {
    return share <= 0
        ? 0
        : Roots.ofFalling(
            chance ->
                tail(groups) - Beta.regularizedBeta(chance, share * rows, (1 - share) * rows + 1),
            0,
            share);
  }

  /**
   * The gap and the ratio of some groups' rates. Only those with enough rows can show that the
   * rates are unequal.
   */
  static Disparity ofRates(List<Estimate> groups) {
    Disparity all = Disparity.of(groups);
    List<Estimate> large =
        groups.stream().filter(rate -> rate.rows() + ROUNDING >= FEWEST_ROWS).toList();
    Disparity shown = large.size() == groups.size() ? all : Disparity.of(large);
    boolean showsNothing = large.size() < 2;
    return new Disparity(
        new Estimate(
            all.gap().value(),
            showsNothing ? 0 : shown.gap().low(),
            all.gap().high(),
            all.gap().rows()),
        new Estimate(
            all.ratio().value(),
            all.ratio().low(),
            showsNothing ? 1 : shown.ratio().high(),
            all.ratio().rows()));
  }

  /** Student's, from the variance of the mean in its population form. */
  static Estimate ofMean(double mean, double variance, double rows, int groups) {
    double half =
        rows + ROUNDING >= FEWEST_ROWS
            ? new TDistribution(null, rows - 1).inverseCumulativeProbability(1 - tail(groups))
                * Math.sqrt(variance * rows / (rows - 1))
            : Double.NaN;
    return new Estimate(mean, mean - half, mean + half, rows);
  }
}
