package io.ipds.problems.learning.certify;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.pass.PassErrors;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.Regulariser;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.RowFunction;
import java.util.Arrays;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The lower bound that one pass proves. By weak duality the optimum is at least the least value of
 * the Lagrangian, and each row's loss lies above its tangent at the score that was computed. So a
 * wrong score costs only its error times the slope, and the rest is the rounding of the sums. A
 * kinked loss lies above the line of the row's multiplier, which takes the tangent's place.
 */
final class DualBound {
  private final LearningProblem problem;
  private final PassErrors ofAllCells;

  DualBound(LearningProblem problem) {
    this.problem = problem;
    ofAllCells = new PassErrors(problem.data().statistics(), problem.data().scaling());
  }

  /** Under l2 = 0 it holds within the {@link LearningProblem#radiusAt radius}. */
  Rounded at(LagrangianEvaluation at) {
    Regulariser regulariser = problem.regulariser();
    return at(
        at,
        gradientError ->
            problem.spec().l2() > 0
                ? regulariser.minimumWith(at.gradient(), gradientError, at.point())
                : regulariser.minimumWithin(
                    problem.radiusAt(at.point()), at.gradient(), gradientError, at.point()));
  }

  /**
   * Given the errors of the gradient, {@code leastChange} bounds how far the Lagrangian with its
   * penalty can fall below the tangents' value at the point.
   */
  Rounded at(LagrangianEvaluation at, Function<double[], Rounded> leastChange) {
    PassErrors errors = errorsOf(at);
    GroupFunctions functions = problem.functions();
    Loss loss = problem.spec().loss();
    double[] lambda = at.lambda();
    double concentration = concentration(lambda);
    double scoreSize = errors.scoreSize(at.point(), loss, concentration);
    double ofCombining = Rounded.afterOperations(2.0 * lambda.length + 8);
    double penalty = at.rows().map(RowVectorStore.Weighted::penalty).orElse(0.0);

    double valueError = 0;
    double slopeSize = 0;
    double slopeError = 0;
    for (int j = 0; j < lambda.length; j++) {
      if (lambda[j] == 0) {
        continue;
      }
      boolean ofLoss = functions.rowFunction(j) == RowFunction.LOSS;
      double size =
          ofLoss
              ? Math.abs(at.values()[j] + functions.bound(j)) + (j == 0 ? 4 * penalty : 0)
              : 2 * scoreSize;
      double slopes = ofLoss ? at.tangents().get(functions.group(j)).slopeSize() : 2;
      // A wrong weight only rescales a loss's multiplier, but a gap is the difference of two means.
      double relative = ofCombining + (ofLoss ? loss.relativeError() : errors.ofMean());
      double absolute = ofLoss ? loss.absoluteError() : 0;
      valueError +=
          lambda[j]
              * ((errors.ofMean() + relative) * (size + Math.abs(functions.bound(j)))
                  + slopes * errors.ofScore() * scoreSize
                  + absolute);
      slopeSize += lambda[j] * slopes;
      slopeError += lambda[j] * (relative * slopes + absolute);
    }
    double[] gradientError = errors.ofGradient(slopeSize, slopeError, concentration);
    double slack = problem.slack(at);
    double value = at.value() - slack;
    valueError += (errors.ofMean() + ofCombining) * slack;
    Rounded bound = new Rounded(value, valueError).plus(leastChange.apply(gradientError));
    if (problem.regulariser().free().length > 0) {
      FreeIntercepts.Cost cost = FreeIntercepts.cost(problem, at, gradientError);
      double[] wider =
          Doubles.plus(gradientError, cost.slopeChange(), errors.featureSizes(concentration));
      double proved =
          new Rounded(value, valueError + cost.value())
              .plus(problem.regulariser().minimumWith(at.gradient(), wider, at.point()))
              .lower();
      // More passes lower this cost, so it does not count as rounding.
      bound = new Rounded(proved, 0).plus(new Rounded(bound.error(), bound.error()));
    }
    return bound.minus(
        Rounded.nearly(drift(at) * (Math.abs(bound.value()) + bound.error() + 3 * penalty)));
  }

  /** A residual column's cell counts by the slope of its row, which a gap gives to every row. */
  private PassErrors errorsOf(LagrangianEvaluation at) {
    if (problem.data().scaling().residuals().isEmpty()) {
      return ofAllCells;
    }
    GroupFunctions functions = problem.functions();
    return new PassErrors(
        problem.data().statistics(),
        problem.data().scaling(),
        IntStream.range(0, functions.count())
            .filter(j -> at.lambda()[j] != 0)
            .mapToDouble(
                j ->
                    functions.rowFunction(j).isLinear()
                        ? Double.POSITIVE_INFINITY
                        : at.tangents().get(functions.group(j)).residualSize())
            .max()
            .orElseThrow());
  }

  /** See {@link PassErrors}. */
  private double concentration(double[] lambda) {
    GroupIndex groups = problem.data().groups();
    double lightest =
        IntStream.range(0, lambda.length)
            .filter(j -> lambda[j] != 0)
            .mapToDouble(j -> groups.weight(problem.functions().group(j)))
            .min()
            .orElseThrow();
    return problem.data().statistics().label().weight() / lightest;
  }

  /**
   * The share by which the objective's weights may miss a total of 1. Dividing all multipliers by
   * that total costs the bound, and the cost of the row weights, that share.
   */
  private double drift(LagrangianEvaluation at) {
    double ofGroups =
        Math.abs(Arrays.stream(at.lambda(), 0, problem.functions().objectiveCount()).sum() - 1)
            + ofAllCells.ofMean();
    double ofRows =
        at.rows()
            .map(
                rows ->
                    Math.abs(rows.meanWeight() - 1)
                        + 2 * problem.data().statistics().rowSumError()
                        + 1e-13)
            .orElse(0.0);
    return ofGroups + ofRows < 0.01 ? 1.1 * (ofGroups + ofRows) : Double.POSITIVE_INFINITY;
  }
}
