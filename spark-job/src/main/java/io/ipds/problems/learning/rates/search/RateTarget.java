package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.spec.Aim;
import java.util.Arrays;

/**
 * What a search is after, on some rows.
 *
 * @param convexMargins by convex function: how far inside its bound it is to end
 * @param deviation that of the plain fit's scores, which every model keeps
 * @param pull the reward for the correlation of the scores with the plain fit's, over the rows'
 *     total cost
 * @param plainCovariances those of the features with the plain fit's scores
 */
record RateTarget(
    Aim aim,
    RateTerms terms,
    double[] convexMargins,
    double deviation,
    double pull,
    double[] plainCovariances) {
  /** The share of the objective's weight that is selected to measure the aim's slope. */
  private static final double NUDGE = 1e-7;

  /**
   * The pull is this times the coefficients over the rows. Few rows lie near the threshold, so on a
   * small table a model that only followed those would learn their noise.
   */
  private static final double PULL = 5;

  private static final double MAX_PULL = 0.15;

  /**
   * What selecting a unit of weight with each label adds to the aim's loss, times a factor that
   * makes the rows' costs sum to the deviation.
   */
  record AimSlopes(double ofNegative, double ofPositive, double factor) {}

  /** With no margins. {@code plain} is a reading of the plain fit. */
  static RateTarget of(LearningProblem problem, RateOracle.Reading plain) {
    FeatureScaling scaling = problem.data().scaling();
    return new RateTarget(
        problem.spec().aim(),
        RateTerms.of(problem.spec(), problem.data().groups(), plain.sums()),
        new double[problem.functions().count()],
        plain.sums().deviation(),
        Math.min(MAX_PULL, PULL * scaling.dimension() / problem.data().statistics().rows()),
        plain.sums().covariances(scaling, plain.meanFeatures()));
  }

  RateTarget under(RateTerms withMargins, double[] ofConvexFunctions) {
    return new RateTarget(aim, withMargins, ofConvexFunctions, deviation, pull, plainCovariances);
  }

  AimSlopes aimSlopes(RateSums sums) {
    double[] confusion = sums.confusion(0, true);
    double nudge = NUDGE * Doubles.sum(confusion);
    // A precision has a slope only once something is selected.
    Arrays.setAll(confusion, k -> confusion[k] + 10 * nudge);
    double[] slopes =
        Doubles.of(
            2,
            label -> {
              double[] moved = confusion.clone();
              moved[Outcome.of(label == 1, true).index()] += nudge;
              moved[Outcome.of(label == 1, false).index()] -= nudge;
              return (aim.loss(moved) - aim.loss(confusion)) / nudge;
            });
    double total =
        Math.abs(slopes[0]) * sums.cell(0, false).weight()
            + Math.abs(slopes[1]) * sums.cell(0, true).weight();
    double factor = total > 0 ? deviation / total : 1;
    return new AimSlopes(factor * slopes[0], factor * slopes[1], factor);
  }

  /** The loss of deciding every row wrongly rather than rightly. */
  double lossUnit(RateSums sums) {
    return deviation / aimSlopes(sums).factor();
  }

  /** What selecting a unit of weight adds to the Lagrangian, by {@link RateCell#number}. */
  double[] costs(RateSums sums, double[] byCut, int groups) {
    double[] costs = new double[2 * groups];
    AimSlopes slopes = aimSlopes(sums);
    costs[RateCell.number(0, false)] = slopes.ofNegative();
    costs[RateCell.number(0, true)] = slopes.ofPositive();
    for (int j = 0; j < byCut.length; j++) {
      for (boolean positive : new boolean[] {false, true}) {
        costs[RateCell.number(terms.get(j / 2).group(), positive)] +=
            byCut[j] * RateCuts.slope(terms, j, positive);
      }
    }
    return costs;
  }
}
