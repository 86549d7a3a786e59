package io.ipds.problems.learning.risk.methods;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.risk.SmoothedRows;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Shortens a step of {@link RowNewton} on the scores that were stored at its two ends. It reads no
 * features.
 */
record StoredLineSearch(
    LearningProblem problem, SmoothedRows rows, SmoothedPoint base, SmoothedPoint trial) {
  /** One round tries this many lengths, each this many times shorter than the last. */
  private static final int LENGTHS = 16;

  private static final double RATIO = 1.7;
  private static final double SHORTEST = 1e-14;

  /** A share of the step, and the threshold that goes with it. */
  record Found(double length, double threshold) {}

  /**
   * The Lagrangian under the trial's multipliers and the base's smoothing, given the smoothed risk
   * at either.
   */
  private double lagrangian(double risk, SmoothedPoint at) {
    double[] lambda = trial.model().lambda();
    return risk
        + problem.regulariser().value(at.x())
        + IntStream.range(1, lambda.length)
            .filter(j -> lambda[j] != 0)
            .mapToDouble(j -> lambda[j] * at.model().values()[j])
            .sum();
  }

  private double atBase() {
    return lagrangian(base.rows().settled().risk(), base);
  }

  /** Whether the whole step is no worse than none, but for rounding. */
  boolean acceptsTrial() {
    return lagrangian(trial.rows().riskAsBefore(), trial) <= atBase() + 1e-13 * Math.abs(atBase());
  }

  /** The best length that lowers the Lagrangian. The pass and the threshold are the trial's. */
  Optional<Found> search(Pass pass, double threshold) {
    double[] step = Doubles.minus(trial.x(), base.x());
    for (double longest = 1; longest > SHORTEST; longest *= Math.pow(RATIO, -LENGTHS)) {
      double first = longest;
      double[] lengths = Doubles.of(LENGTHS, k -> first * Math.pow(RATIO, -k));
      List<SmoothedRows.Along> along =
          rows.along(pass, base.rows(), trial.rows(), threshold, lengths);
      double[] values =
          Doubles.of(
              LENGTHS,
              k ->
                  along.get(k).settled().risk()
                      + along.get(k).constraints()
                      + rest(step, lengths[k]));
      Optional<Found> best =
          IntStream.range(0, LENGTHS)
              .filter(k -> values[k] < atBase())
              .boxed()
              .min(Comparator.comparingDouble(k -> values[k]))
              .map(k -> new Found(lengths[k], along.get(k).settled().threshold()));
      if (best.isPresent()) {
        return best;
      }
    }
    return Optional.empty();
  }

  /**
   * The parts of the Lagrangian that need no losses: the penalty, the linear constraints, and the
   * other constraints' bounds.
   */
  private double rest(double[] step, double length) {
    GroupFunctions functions = problem.functions();
    LagrangianEvaluation from = base.model();
    return problem.regulariser().value(Doubles.mix(length, trial.x(), base.x()))
        + IntStream.range(1, functions.count())
            .mapToDouble(
                j ->
                    trial.model().lambda()[j]
                        * (functions.rowFunction(j).isLinear()
                            ? from.values()[j] + length * Doubles.dot(from.jacobian()[j], step)
                            : -functions.bound(j)))
            .sum();
  }
}
