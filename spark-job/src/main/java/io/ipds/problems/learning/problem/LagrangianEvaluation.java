package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.rows.TangentSizes;
import io.ipds.solver.Snapshot;
import io.ipds.solver.inner.Hessian;
import io.ipds.solver.inner.Tangent;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The sum of lambda_j G_j, from one pass at a point. Where the pass kept each function's gradient,
 * other multipliers need no new pass.
 *
 * @param values every G_j; the objective's is net of any cost of its row multipliers
 * @param tangents by group
 * @param kinkSmoothing the rho of a kinked loss; else 0
 * @param jacobian their gradients; empty where there are too many to keep
 * @param rows present when the objective has a multiplier for each row
 */
public record LagrangianEvaluation(
    double[] point,
    double[] lambda,
    double[] values,
    List<TangentSizes> tangents,
    double kinkSmoothing,
    double[] gradient,
    double[][] jacobian,
    Optional<Hessian> hessian,
    Optional<RowVectorStore.Weighted> rows)
    implements Tangent {

  /** One that serves no bound, and so needs no sizes of slopes. */
  public static LagrangianEvaluation of(
      double[] point,
      double[] lambda,
      double[] values,
      double[][] jacobian,
      Optional<Hessian> hessian) {
    return new LagrangianEvaluation(
        point,
        lambda,
        values,
        List.of(),
        0,
        combine(jacobian, lambda),
        jacobian,
        hessian,
        Optional.empty());
  }

  public static double[] combine(double[][] jacobian, double[] lambda) {
    double[] gradient = new double[jacobian[0].length];
    for (int j = 0; j < lambda.length; j++) {
      if (lambda[j] != 0) {
        Doubles.add(gradient, lambda[j], jacobian[j]);
      }
    }
    return gradient;
  }

  @Override
  public double value() {
    return Doubles.dot(lambda, values);
  }

  public LagrangianEvaluation with(Hessian curvature) {
    return new LagrangianEvaluation(
        point,
        lambda,
        values,
        tangents,
        kinkSmoothing,
        gradient,
        jacobian,
        Optional.of(curvature),
        rows);
  }

  /**
   * Its counterpart under other multipliers, which needs the gradient of each group; empty without
   * those.
   */
  public Optional<LagrangianEvaluation> under(double[] other) {
    if (Arrays.equals(other, lambda)) {
      return Optional.of(this);
    }
    return jacobian.length == 0
        ? Optional.empty()
        : Optional.of(
            new LagrangianEvaluation(
                point,
                other,
                values,
                tangents,
                kinkSmoothing,
                combine(jacobian, other),
                jacobian,
                hessian,
                rows));
  }

  public Snapshot asStart() {
    return new Snapshot(point, lambda);
  }
}
