package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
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
  private static final double MAX_GROWTH = 100;

  private GroupDualMetric() {}

  /**
   * B = J H^-1 J', the dual Hessian of the model; without J, the mean square of the rows' weights.
   */
  static DualHessian at(Fit fit, QuasiNewton model, GroupSaddle.Point point) {
    double[][] jacobian = point.at().jacobian();
    int count = fit.functions.count();
    if (count == 1) {
      return DualHessian.dense(new double[1][1], new double[] {1});
    }
    if (jacobian.length == 0) {
      return meanSquare(fit, point);
    }
    Hessian hessian = model.hessian();
    if (hessian.isComplete() && count > fit.data.scaling().size()) {
      model.forgetSecants();
      double[][] rows =
          Arrays.stream(jacobian)
              .map(row -> hessian.whiten(row, model.fixed()))
              .toArray(double[][]::new);
      return DualHessian.lowRank(
          rows, ridge(fit, model, point, j -> Doubles.dot(rows[j], rows[j])));
    }
    double[][] matrix = new double[count][count];
    // A single objective's multiplier never moves.
    int first = fit.functions.simplex() == 1 ? 1 : 0;
    for (int j = first; j < count; j++) {
      double[] solved = model.solve(jacobian[j]);
      for (int k = first; k <= j; k++) {
        matrix[j][k] = Doubles.dot(jacobian[k], solved);
        matrix[k][j] = matrix[j][k];
      }
    }
    return DualHessian.dense(matrix, ridge(fit, model, point, j -> matrix[j][j]));
  }

  private static double[] ridge(
      Fit fit, QuasiNewton model, GroupSaddle.Point point, IntToDoubleFunction diagonal) {
    double scale = Math.max(Math.abs(point.value()) + point.error(), 1e-100);
    double[][] jacobian = point.at().jacobian();
    // Where linear constraints conflict, only the ridge resists, and it must yield as they grow.
    double share = Math.max(1e-14, RIDGE / Math.max(1, ConflictSearch.dominance(fit, point.at())));
    return Doubles.of(
        jacobian.length,
        j -> {
          // Coordinates that are held now may come free, so they count here too.
          double loose = 0;
          for (int i = 0; i < jacobian[j].length; i++) {
            loose += jacobian[j][i] * jacobian[j][i] / model.hessian().diagonal(i);
          }
          double slope = point.slopes()[j];
          double limit =
              j < fit.functions.simplex() || slope < 0
                  ? 1e-12 * slope * slope / scale
                  : slope * slope / (MAX_GROWTH * scale);
          return Math.max(
              1e-200, Math.max(limit, share * Math.max(diagonal.applyAsDouble(j), loose)));
        });
  }

  private static DualHessian meanSquare(Fit fit, GroupSaddle.Point point) {
    GroupFunctions functions = fit.functions;
    // A gradient's square over the curvature is about twice the loss.
    double ofLoss = 2 * Math.max(Math.abs(point.value()), 1e-100);
    double ofScore = 2 / Math.min(1, fit.spec.loss().maxCurvature());
    double[] weights =
        Doubles.of(
            functions.count(),
            j -> {
              int group = functions.group(j);
              return (functions.ofScore()[group] ? ofScore : ofLoss)
                  * fit.data.statistics().label().weight()
                  / fit.data.groups().weight(group);
            });
    return DualHessian.lowRank(new double[weights.length][0], weights);
  }
}
