package io.ipds.problems.learning.spec;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.Outcome;
import java.util.Optional;

/** What a classifier's decisions are to achieve. */
public sealed interface Aim {
  /** Under a confusion matrix of the objective's rows. NaN for the precision of no selected row. */
  double value(double[] confusion);

  /** What the value is called in a sentence, such as "recall" or "mean cost". */
  String noun();

  default boolean maximizes() {
    return false;
  }

  /** Whether the job's objective states it. */
  default boolean isStated() {
    return true;
  }

  /** The value as something to minimise, and infinity where there is none. */
  default double loss(double[] confusion) {
    double value = value(confusion);
    return Double.isNaN(value) ? Double.POSITIVE_INFINITY : maximizes() ? -value : value;
  }

  /** The column with the cost of misclassifying a row that has this label. */
  default Optional<String> costColumn(boolean positive) {
    return Optional.empty();
  }

  /** With what it takes from the rows that these groups are of. */
  default Aim on(GroupIndex groups) {
    return this;
  }

  /** The fewest errors, which a job with rate constraints aims for unless it states another aim. */
  record FewestErrors() implements Aim {
    @Override
    public double value(double[] confusion) {
      return Rate.ERROR.of(confusion);
    }

    @Override
    public String noun() {
      return Rate.ERROR.noun();
    }

    @Override
    public boolean isStated() {
      return false;
    }
  }

  /** The highest or the lowest value of a rate. */
  record OfRate(Rate rate, boolean maximizes) implements Aim {
    @Override
    public double value(double[] confusion) {
      return rate.of(confusion);
    }

    @Override
    public String noun() {
      return rate.noun();
    }
  }

  /**
   * The cost of one kind of mistake.
   *
   * @param amount for a column, its weighted mean over the objective's rows on which the mistake
   *     can be made. That is NaN until {@link Aim#on} has seen the rows
   */
  record Cost(double amount, Optional<String> column) {
    /** A higher cost could overflow when it is weighted and summed. */
    public static final double MAX = 1e100;

    private Cost withMean(double mean) {
      return column.isPresent() ? new Cost(mean, column) : this;
    }
  }

  /**
   * The least mean cost of a row. Where a cost is a column, the confusion matrix must weigh each
   * row by its cost over that column's mean, as the search's passes do.
   */
  record OfCost(Cost falsePositive, Cost falseNegative) implements Aim {
    /** The cost of misclassifying a row that has this label. */
    public Cost of(boolean positive) {
      return positive ? falseNegative : falsePositive;
    }

    @Override
    public double value(double[] confusion) {
      return (falsePositive.amount() * confusion[Outcome.FALSE_POSITIVE.index()]
              + falseNegative.amount() * confusion[Outcome.FALSE_NEGATIVE.index()])
          / Doubles.sum(confusion);
    }

    @Override
    public String noun() {
      return "mean cost";
    }

    @Override
    public Optional<String> costColumn(boolean positive) {
      return of(positive).column();
    }

    @Override
    public Aim on(GroupIndex groups) {
      return new OfCost(
          falsePositive.withMean(groups.meanCost(0, false)),
          falseNegative.withMean(groups.meanCost(0, true)));
    }
  }
}
