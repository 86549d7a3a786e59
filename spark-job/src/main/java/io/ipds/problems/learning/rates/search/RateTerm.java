package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.Optional;

/**
 * One group's rate under one constraint. That it is above or below a number is linear in the rows'
 * decisions.
 *
 * @param weight of the rows that the rate is taken over; for precision, of all of the group's
 * @param rows how many those are
 * @param unit the usual size of {@link #above}: for precision the share of positive rows, and else
 *     1
 * @param margin how far inside its bounds the rate is to be kept
 */
record RateTerm(
    int constraint,
    RateConstraint rule,
    int group,
    double weight,
    long rows,
    double unit,
    double margin) {
  /** The term, if the group has a row that the rate may be taken over. */
  static Optional<RateTerm> of(int constraint, RateConstraint rule, int group, RateSums sums) {
    double[] allSelected = sums.confusions(group)[0];
    long rows = 0;
    for (boolean positive : new boolean[] {false, true}) {
      rows +=
          rule.rate().isOver(Outcome.of(positive, true)) ? sums.cell(group, positive).rows() : 0;
    }
    return rows == 0
        ? Optional.empty()
        : Optional.of(
            new RateTerm(
                constraint,
                rule,
                group,
                rule.rate().denominator(allSelected),
                rows,
                rule.rate() == Rate.PRECISION
                    ? Math.max(1.0 / rows, rule.rate().of(allSelected))
                    : 1,
                0));
  }

  RateTerm withMargin(double other) {
    return new RateTerm(constraint, rule, group, weight, rows, unit, other);
  }

  /** Whether the rate can only move in steps of about one over {@link #rows}. */
  boolean movesInSteps() {
    return rule.rate() != Rate.PRECISION;
  }

  /** The rate less a number. For precision it is that times the selection rate. */
  double above(double[] confusion, double number) {
    return (rule.rate().numerator(confusion) - number * rule.rate().denominator(confusion))
        / weight;
  }

  /** What selecting a unit of weight with this label adds to {@link #above}. */
  double slope(boolean positive, double number) {
    double[] change = new double[Outcome.ALL.size()];
    change[Outcome.of(positive, true).index()] = 1;
    change[Outcome.of(positive, false).index()] = -1;
    return above(change, number);
  }

  /**
   * The bound that does not move with the other groups' rates, less the margin. It is 0 for a gap
   * or a ratio, whose slopes do not depend on it.
   */
  double fixedBound(boolean upper) {
    return rule.comparesGroups() ? 0 : upper ? rule.atMost() - margin : rule.atLeast() + margin;
  }
}
