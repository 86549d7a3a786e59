package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.solver.Refusal;
import io.ipds.solver.outer.Saddle;
import java.util.stream.IntStream;

/**
 * Proved constants for the paper's schedule, on the ball that strong convexity gives: no minimiser
 * is farther from the origin than sqrt(2 F(0) / l2), F being the objective.
 */
public final class SmoothnessBounds {
  private final LearningProblem problem;
  private final double curvature;
  private final double worstLoss;
  private final double radius;

  public SmoothnessBounds(LearningProblem problem) {
    this.problem = problem;
    Loss loss = problem.spec().loss();
    curvature = loss.maxCurvature();
    if (Double.isInfinite(curvature)) {
      throw new Refusal(
          "solver.schedule = paper needs a loss with a Lipschitz slope, which "
              + loss.name()
              + " lacks: use adaptive");
    }
    if (problem.spec().freeIntercept()) {
      throw new Refusal(
          "solver.schedule = paper needs strong convexity in every direction, which intercept = free lacks: use adaptive");
    }
    Moments offsets = problem.data().statistics().offset();
    boolean startsAtZero = loss.classifies() || !problem.spec().hasIntercept();
    double start =
        loss.hasClassScores()
            ? -Math.log(problem.data().scaling().scores())
            : startsAtZero ? 0 : loss.interceptCentre(problem.data().statistics().label().mean());
    double reach = startsAtZero ? offsets.largest() : offsets.range();
    Moments labels = problem.data().statistics().label();
    double[] values = new double[2];
    loss.evaluate(
        2,
        new double[] {start + reach, start - reach},
        new double[] {labels.min(), labels.max()},
        values,
        new double[2],
        new double[2]);
    worstLoss = Doubles.maxAbs(values);
    radius = Math.sqrt(2 * worstLoss / problem.regulariser().modulus());
  }

  /** A bound on the gradient of the mean loss or score of rows with this total weight. */
  private double gradient(double weight, RowFunction function) {
    double norm =
        Math.sqrt(
            problem.data().scaling().squaredNorm()
                * problem.data().statistics().label().weight()
                / weight);
    // A smooth loss that is never negative has slope^2 <= 2 * curvature * loss.
    double slope =
        Math.min(
            problem.spec().loss().maxSlope(),
            Math.sqrt(2 * curvature * worstLoss) + curvature * norm * radius);
    return norm * (function.isLinear() ? 2 : slope);
  }

  /** (5.4), with the root of the sum of squares for M. */
  public Saddle.Constants ofGroups() {
    GroupFunctions functions = problem.functions();
    double squares =
        IntStream.range(functions.objectiveCount() == 1 ? 1 : 0, functions.count())
            .mapToDouble(
                j ->
                    Math.pow(
                        gradient(
                            problem.data().groups().weight(functions.group(j)),
                            functions.rowFunction(j)),
                        2))
            .sum();
    return new Saddle.Constants(
        2 * squares / problem.regulariser().modulus(),
        functions.count() > functions.objectiveCount() ? Double.POSITIVE_INFINITY : 1);
  }

  /** For row multipliers with mean 1, in the mean-square norm or the entropy's, times a scale. */
  public Saddle.Constants ofRows(double scale) {
    double min = problem.data().statistics().minWeight();
    return new Saddle.Constants(
        2 * Math.pow(gradient(min, RowFunction.LOSS), 2) / problem.regulariser().modulus() / scale,
        scale * problem.data().groups().weight(0) / min);
  }
}
