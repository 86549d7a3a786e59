package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.solver.Refusal;
import java.util.Optional;
import java.util.stream.IntStream;

/** Reads the priced fit and the convex constraints, and counts the decisions in the same pass. */
final class PricedOracle {
  /**
   * Decisions are smoothed over this share of the scores' deviation; those of a group of n rows
   * over at least 1.5 / sqrt(n).
   */
  private static final double WIDTH = 0.15;

  /** The most groups of all rate constraints together, and the most numbers in their gradients. */
  private static final int MAX_GROUPS = 1000;

  private static final double MAX_GRADIENTS = 4e7;

  /** One pass. {@code deviation} is the one by which it smoothed. */
  record Reading(LagrangianEvaluation fit, RateSums sums, double[] costs, double deviation) {
    double[] point() {
      return fit.point();
    }

    double[] confusion(int group) {
      return sums.confusions(group)[ScoreBins.ZERO];
    }

    /**
     * The squared length, in the norm of the Hessian, of a step that moves the scores by this share
     * of their deviation.
     */
    double bendOf(double share) {
      return sums.curvature() * Math.pow(share * deviation, 2);
    }
  }

  private final LearningProblem problem;
  private final LearningOracle oracle;
  private final int[] counted;

  private double deviation = 2;
  private boolean isFirst = true;

  PricedOracle(LearningProblem problem, LearningOracle oracle) {
    this.problem = problem;
    this.oracle = oracle;

    counted =
        IntStream.concat(
                IntStream.of(0),
                IntStream.range(0, problem.spec().rates().size())
                    .flatMap(k -> problem.spec().groupsOfRate(k, problem.data().groups())))
            .toArray();
    if (!problem.keepsJacobian()
        || counted.length - 1 > MAX_GROUPS
        || 2.0 * counted.length * problem.data().scaling().dimension() > MAX_GRADIENTS) {
      throw new Refusal(
          "the constraints have "
              + (problem.data().groups().count() - 2)
              + " groups and the model "
              + problem.data().scaling().dimension()
              + " coefficients, too many for constraints on rates: group by columns with fewer values, or use fewer features");
    }
  }

  /** What selecting a row costs where only errors count, by {@link RateCell#number}. */
  double[] plainCosts() {
    return Doubles.of(
        2 * problem.data().groups().count(),
        cell -> cell == RateCell.number(0, false) ? 1 : cell == RateCell.number(0, true) ? -1 : 0);
  }

  /** {@code lambda} has the convex functions' multipliers. */
  Reading read(double[] x, double[] lambda, double[] costs, boolean withHessian) {

    GroupIndex groups = problem.data().groups();
    double[] widths = new double[groups.count()];
    for (int group : counted) {
      widths[group] = deviation * Math.max(WIDTH, 1.5 / Math.sqrt((double) groups.rows(group)));
    }
    Pass pass = oracle.pass(x, lambda, withHessian);
    RateSums sums = oracle.run(new RatePass(pass, costs, widths));
    Reading reading =
        new Reading(
            oracle.evaluation(x, lambda, pass, sums.fit(), Optional.empty()),
            sums,
            costs,
            deviation);
    if (Double.isFinite(sums.deviation())) {
      deviation =
          Doubles.clip(
              sums.deviation(),
              Math.max(0.05, isFirst ? 0 : deviation / 2),
              isFirst ? 1e3 : 2 * deviation);
    }
    isFirst = false;
    return reading;
  }
}
