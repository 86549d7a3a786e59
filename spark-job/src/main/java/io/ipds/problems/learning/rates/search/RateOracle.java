package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.solver.Budget;
import io.ipds.solver.Refusal;
import io.ipds.solver.Snapshot;
import java.util.Optional;
import java.util.stream.IntStream;

/** Reads a classifier's decisions and the convex constraints, on all rows or on a sample. */
final class RateOracle {
  /** The most groups of all rate constraints together, and the most numbers in their gradients. */
  private static final int MAX_GROUPS = 1000;

  private static final double MAX_GRADIENTS = 4e7;

  /**
   * A group of n rows is smoothed over at least this many deviations over sqrt(n), so that some row
   * has a slope.
   */
  private static final double WIDTH_OF_FEW_ROWS = 0.7;

  /**
   * One pass.
   *
   * @param convex the convex constraints, with the Hessian if one was asked for. Its objective is
   *     unused
   * @param meanFeatures the gradient of the mean score
   */
  record Reading(LagrangianEvaluation convex, RateSums sums, double[] meanFeatures) {
    double[] point() {
      return convex.point();
    }

    double[] confusion(int group) {
      return sums.confusion(group, false);
    }

    boolean isFinite() {
      return Double.isFinite(convex.value()) && Double.isFinite(sums.deviation());
    }
  }

  /** Decisions are smoothed over {@code width} times this deviation of the scores. */
  record Smoothing(double deviation, double width) {}

  private final LearningProblem problem;
  private final LearningOracle oracle;
  private final int[] counted;
  private double[] meanFeatures = new double[0];

  RateOracle(LearningProblem problem, Budget budget) {
    this.problem = problem;
    oracle = LearningOracle.ofAllRows(problem, false, budget);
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

  LearningProblem problem() {
    return problem;
  }

  /** Only counts: the slopes of such a reading are of no use. */
  Reading count(double[] x) {
    return read(
        new Snapshot(x, problem.functions().plainMultipliers()),
        new Smoothing(Double.MIN_NORMAL, 1),
        new RatePass.Curvature(new double[2 * problem.data().groups().count()], 0, 0, 0, 0),
        false);
  }

  /** The snapshot has the multipliers of the convex functions. */
  Reading read(
      Snapshot at, Smoothing smoothing, RatePass.Curvature curvature, boolean withHessian) {
    GroupIndex groups = problem.data().groups();
    double[] widths = new double[groups.count()];
    for (int group : counted) {
      widths[group] =
          smoothing.deviation()
              * Math.max(
                  smoothing.width(), WIDTH_OF_FEW_ROWS / Math.sqrt((double) groups.rows(group)));
    }
    Pass pass = oracle.pass(at.x(), at.multipliers(), withHessian);
    RateSums sums = oracle.run(new RatePass(pass, widths, curvature, meanFeatures.length == 0));
    if (meanFeatures.length == 0) {
      meanFeatures = sums.meanFeatures(problem.data().scaling());
    }
    return new Reading(
        oracle.evaluation(at.x(), at.multipliers(), pass, sums.convex(), Optional.empty()),
        sums,
        meanFeatures);
  }
}
