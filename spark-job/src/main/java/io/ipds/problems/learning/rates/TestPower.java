package io.ipds.problems.learning.rates;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.special.Erf;

/**
 * Foresees from a model's rates on the fit's rows how it will do in the {@link ConfidenceTest}.
 * These are normal approximations. They choose what is tested, and no claim rests on them.
 *
 * @param deviations by how many of its deviations a rate on the test rows must clear its bound
 */
public record TestPower(double deviations) {
  /** The deviations that a rate needs to spare, to pass nine times in ten. */
  private static final double NINE_IN_TEN = 1.28;

  /** The comparison of two groups takes the worst lower rate within about this many deviations. */
  private static final double LOCATING_DEVIATIONS = 3;

  /** Beyond this many deviations a normal tail underflows. */
  private static final double FARTHEST = 30;

  /** A group's rate on the fit's rows, and how many rows it is taken over there and in the test. */
  public record Seen(double rate, double fitRows, double testRows) {
    /** With half a row of each kind added, so that a rate of 0 or 1 is not taken as certain. */
    double likely() {
      return (rate * fitRows + 0.5) / (fitRows + 1);
    }

    /** That of the rate on the test rows, if this is the true rate. */
    public double testVariance(double at) {
      return at * (1 - at) / testRows;
    }

    /** How many times more the test's rate deviates from the fit's than from the truth. */
    public double widening() {
      return Math.sqrt(1 + testRows / fitRows);
    }

    private double variance() {
      return testVariance(likely()) * widening() * widening();
    }
  }

  public static TestPower at(double level) {
    return new TestPower(Math.sqrt(2) * Erf.erfInv(2 * level - 1));
  }

  /**
   * The test's share, in twentieths, under which a rate needs the least margin to pass nine times
   * in ten. The fit's variance counts twice, as a search also fits its noise. It depends on no row,
   * so {@code verify} can check it, and stored results depend on it.
   */
  static double bestShare(double level) {
    double needed = at(level).deviations();
    return IntStream.range(1, 20)
        .mapToObj(twentieths -> twentieths / 20.0)
        .min(
            Comparator.comparingDouble(
                share ->
                    needed / Math.sqrt(share)
                        + NINE_IN_TEN * Math.sqrt(1 / share + 2 / (1 - share))))
        .orElseThrow();
  }

  /**
   * The logarithm of the chance that the test shows a constraint.
   *
   * @param optimism by how many deviations the fit's rows are taken to flatter the model
   */
  public double logChance(RateConstraint rule, List<Seen> groups, double optimism) {
    if (!rule.comparesGroups()) {
      return groups.stream()
          .mapToDouble(
              group ->
                  logNormal(spareAbove(group, group.likely(), rule.atLeast()) - optimism)
                      + logNormal(
                          spareAbove(group, 1 - group.likely(), 1 - rule.atMost()) - optimism))
          .sum();
    }
    // Each group is compared with the likely highest and lowest of the others, and not with all.
    List<Seen> lowest = firstTwo(groups, 1);
    List<Seen> highest = firstTwo(groups, -1);
    double total = 0;
    for (int g = 0; g < groups.size() && groups.size() > 1; g++) {
      Seen group = groups.get(g);
      total += logNormal(spareOfPair(rule, group, otherThan(group, lowest)) - optimism);
      total += logNormal(spareOfPair(rule, otherThan(group, highest), group) - optimism);
    }
    // The pair that matters most has been counted from both of its sides.
    return total / 2;
  }

  private List<Seen> firstTwo(List<Seen> groups, int sign) {
    return groups.stream()
        .sorted(
            Comparator.comparingDouble(
                group -> sign * group.likely() - deviations * Math.sqrt(group.variance())))
        .limit(2)
        .toList();
  }

  private static Seen otherThan(Seen group, List<Seen> two) {
    return two.get(two.get(0).equals(group) ? 1 : 0);
  }

  /**
   * The deviations that a rate has to spare above a bound, on the scale where they are constant.
   */
  private double spareAbove(Seen group, double rate, double bound) {
    if (bound <= 0) {
      return FARTHEST;
    }
    double lessHalfARow = Math.max(0, rate - 0.5 / group.testRows());
    double apart = Math.asin(Math.sqrt(lessHalfARow)) - Math.asin(Math.sqrt(bound));
    return (2 * Math.sqrt(group.testRows()) * apart - deviations) / group.widening();
  }

  private double spareOfPair(RateConstraint rule, Seen high, Seen low) {
    double factor = rule.type() == RateConstraint.Type.GAP ? 1 : rule.atLeast();
    double reach = LOCATING_DEVIATIONS * Math.sqrt(low.testVariance(low.likely()));
    double atBound = 0;
    for (int side = -1; side <= 1; side++) {
      double lower = Doubles.clip(low.likely() + side * reach, 0, 1);
      atBound =
          Math.max(
              atBound,
              low.testVariance(lower)
                  + factor * factor * high.testVariance(Math.min(1, rule.highestWith(lower))));
    }
    double slack =
        low.likely()
            - rule.lowestWith(high.likely())
            - 0.25 / high.testRows()
            - 0.25 / low.testRows();
    return (slack - deviations * Math.sqrt(atBound))
        / Math.sqrt(factor * factor * high.variance() + low.variance());
  }

  private static double logNormal(double spare) {
    return Math.log(Erf.erfc(-Doubles.clip(spare, -FARTHEST, FARTHEST) / Math.sqrt(2)) / 2);
  }

  /**
   * About how many rows the test needs of a group with this rate, to show the bound nine times in
   * ten: for equal rates under a gap or a ratio, and else for a rate halfway from the bound to the
   * best possible.
   */
  double testRowsNeeded(RateConstraint rule, double rate) {
    double variance =
        rule.comparesGroups()
            ? 2 * rate * (1 - rate)
            : Math.max(varianceAt(rule.atLeast()), varianceAt(rule.atMost()));
    double room = rule.room(rate) / (rule.comparesGroups() ? 1 : 2);
    // Even with no row on the wrong side, the exact test needs about this many.
    double flawless = -logNormal(-deviations) / rule.room(rate);
    return Math.max(Math.pow((deviations + NINE_IN_TEN) / room, 2) * variance, flawless);
  }

  private static double varianceAt(double bound) {
    return Double.isFinite(bound) ? bound * (1 - bound) : 0;
  }
}
