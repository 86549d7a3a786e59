package io.ipds.problems.learning.groups;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.Hessian;
import io.ipds.solver.inner.QuasiNewton;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** Chooses the norm for the multipliers of groups. */
final class GroupDualMetric {
  /** This share of B's diagonal is added to it, since the functions may be dependent. */
  private static final double RIDGE = 1e-6;

  /** One step may promise at most this many times the dual value. */
  static final double MAX_GROWTH = 100;

  private GroupDualMetric() {}

  /** Whether the metric is built from the sampled Hessian alone, without the model's secants. */
  static boolean isLowRank(LearningProblem problem, Hessian hessian, GroupSaddle.Point point) {
    return hessian.isComplete()
        && point.at().jacobian().length > problem.data().scaling().dimension();
  }

  /**
   * B = J H^-1 J', the dual Hessian of the model; without J, the mean square of the rows' weights.
   */
  static DualHessian at(LearningProblem problem, QuasiNewton model, GroupSaddle.Point point) {
    double[][] jacobian = point.at().jacobian();
    int count = point.slopes().length;
    if (count == 1) {
      return DualHessian.dense(new double[1][1], new double[] {1});
    }
    if (jacobian.length == 0) {
      return meanSquare(problem, point);
    }
    Hessian hessian = model.hessian();
    if (isLowRank(problem, hessian, point)) {
      double[][] rows =
          Arrays.stream(jacobian)
              .map(row -> hessian.whiten(row, model.fixed()))
              .toArray(double[][]::new);
      return DualHessian.lowRank(
          rows, ridge(problem, model, point, j -> Doubles.dot(rows[j], rows[j])));
    }
    double[][] matrix = new double[count][count];
    // A single objective's multiplier never moves.
    int first = problem.functions().objectiveCount() == 1 ? 1 : 0;
    for (int j = first; j < count; j++) {
      double[] solved = model.solve(jacobian[j]);
      for (int k = first; k <= j; k++) {
        matrix[j][k] = Doubles.dot(jacobian[k], solved);
        matrix[k][j] = matrix[j][k];
      }
    }
    return DualHessian.dense(matrix, ridge(problem, model, point, j -> matrix[j][j]));
  }

  private static double[] ridge(
      LearningProblem problem,
      QuasiNewton model,
      GroupSaddle.Point point,
      IntToDoubleFunction diagonal) {
    double scale = Math.max(Math.abs(point.value()) + point.error(), 1e-100);
    double[][] jacobian = point.at().jacobian();
    // Where linear constraints conflict, only the ridge limits the step, so it shrinks as the
    // multipliers grow.
    double share = Math.max(1e-14, RIDGE / Math.max(1, problem.dominance(point.at())));
    return Doubles.of(
        jacobian.length,
        j -> {
          // Coordinates at a kink or a bound may leave it, so they count here too.
          double loose = 0;
          for (int i = 0; i < jacobian[j].length; i++) {
            loose += jacobian[j][i] * jacobian[j][i] / model.hessian().diagonal(i);
          }
          double slope = point.slopes()[j];
          double limit =
              j < problem.functions().objectiveCount() || slope < 0
                  ? 1e-12 * slope * slope / scale
                  : slope * slope / (MAX_GROWTH * scale);
          return Math.max(
              1e-200, Math.max(limit, share * Math.max(diagonal.applyAsDouble(j), loose)));
        });
  }

  private static DualHessian meanSquare(LearningProblem problem, GroupSaddle.Point point) {
    GroupFunctions functions = problem.functions();
    // A gradient's square over the curvature is about twice the loss.
    double ofLoss = 2 * Math.max(Math.abs(point.value()), 1e-100);
    double ofScore = 2 / Math.min(1, problem.spec().loss().maxCurvature());
    double[] weights =
        Doubles.of(
            functions.count(),
            j -> {
              int group = functions.group(j);
              return (functions.rowFunction(j).isLinear() ? ofScore : ofLoss)
                  * problem.data().statistics().label().weight()
                  / problem.data().groups().weight(group);
            });
    return DualHessian.lowRank(new double[weights.length][0], weights);
  }
}
