package io.ipds.problems.learning.spec;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rows.Outcome;

/** What a classifier's decisions are to achieve. */
public sealed interface Aim {
  Aim FEWEST_ERRORS = new OfRate(Rate.ERROR, false);

  /** Under a confusion matrix of the objective's rows. NaN for the precision of no selected row. */
  double value(double[] confusion);

  default boolean maximizes() {
    return false;
  }

  /** The value as something to minimise, and infinity where there is none. */
  default double loss(double[] confusion) {
    double value = value(confusion);
    return Double.isNaN(value) ? Double.POSITIVE_INFINITY : maximizes() ? -value : value;
  }

  /** The highest or the lowest value of a rate. */
  record OfRate(Rate rate, boolean maximizes) implements Aim {
    @Override
    public double value(double[] confusion) {
      return rate.of(confusion);
    }
  }

  /** The least mean cost of a row, where each kind of mistake has its own. */
  record OfCost(double falsePositive, double falseNegative) implements Aim {
    @Override
    public double value(double[] confusion) {
      return (falsePositive * confusion[Outcome.FALSE_POSITIVE.index()]
              + falseNegative * confusion[Outcome.FALSE_NEGATIVE.index()])
          / Doubles.sum(confusion);
    }
  }
}
