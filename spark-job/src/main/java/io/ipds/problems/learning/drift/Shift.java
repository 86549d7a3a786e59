package io.ipds.problems.learning.drift;

import io.ipds.problems.learning.model.Distribution;
import org.apache.commons.math3.distribution.ChiSquaredDistribution;

/**
 * How far one distribution has moved since training.
 *
 * @param psi the population stability index: the sum over the bins of (now - then) log(now / then)
 * @param byChance the index that rows from an unchanged source exceed about one time in twenty
 * @param isDate whether it is of dates, which move on by themselves
 */
public record Shift(
    Distribution then, Distribution now, double psi, double byChance, boolean isDate) {
  /** The usual rules of thumb for a moderate and a large shift. */
  public static final double MODERATE = 0.1;

  public static final double LARGE = 0.25;

  /** The usual stand-in for a share of 0, whose logarithm would be infinite. */
  private static final double LEAST_SHARE = 1e-4;

  private static final double LEVEL = 0.95;

  /** Each side comes with its effective number of rows. */
  static Shift of(
      Distribution then, double rowsThen, Distribution now, double rowsNow, boolean isDate) {
    double psi = 0;
    int used = 0;
    for (int bin = 0; bin < then.bins(); bin++) {
      double before = raised(then.shares()[bin], rowsThen, now.shares()[bin]);
      double after = raised(now.shares()[bin], rowsNow, then.shares()[bin]);
      if (before > 0) {
        psi += (after - before) * Math.log(after / before);
        used++;
      }
    }
    // Without a shift, the index over (1 / n + 1 / m) tends to a chi-square variable.
    double quantile =
        used < 2
            ? 0
            : new ChiSquaredDistribution(null, used - 1.0).inverseCumulativeProbability(LEVEL);
    return new Shift(then, now, psi, quantile * (1 / rowsThen + 1 / rowsNow), isDate);
  }

  /**
   * A bin counts as holding at least half a row, unless that is more than it holds on the other
   * side.
   */
  private static double raised(double share, double rows, double other) {
    return Math.max(share, Math.min(other, Math.max(LEAST_SHARE, 0.5 / rows)));
  }

  public String name() {
    return then.name();
  }

  /** Whether it is at least moderate, and neither chance nor the calendar explains it. */
  public boolean isNotable() {
    return psi >= MODERATE && psi > byChance && !isDate;
  }
}
