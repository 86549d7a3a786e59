package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import io.ipds.solver.inner.Hessian;
import java.util.Optional;

/**
 * The quadratic model of the objective near an evaluation, with the tangents of the constraints. It
 * reads no data, and proves nothing.
 *
 * @param hessian includes the penalty's
 */
public record QuadraticModel(
    LearningProblem problem, LagrangianEvaluation from, Hessian hessian, Certificate certificate)
    implements Lagrangian {
  public QuadraticModel(LearningProblem problem, LagrangianEvaluation from, Settings settings) {
    this(problem, from, from.hessian().orElseThrow(), new Certificate(settings));
  }

  @Override
  public LagrangianEvaluation read(double[] x, double[] lambda, boolean withHessian) {
    Regulariser regulariser = problem.regulariser();
    int objectives = problem.functions().objectiveCount();
    double[] step = Doubles.minus(x, from.point());
    double[] bend =
        Doubles.plus(hessian.times(step), -regulariser.l2(), regulariser.penalised(step));
    double[][] jacobian = from.jacobian().clone();
    double[] values =
        Doubles.of(
            jacobian.length,
            j ->
                from.values()[j]
                    + Doubles.dot(from.jacobian()[j], step)
                    + (j < objectives ? Doubles.dot(bend, step) / 2 : 0));
    for (int j = 0; j < objectives; j++) {
      jacobian[j] = Doubles.plus(jacobian[j], 1, bend);
    }
    return LagrangianEvaluation.of(x, lambda, values, jacobian, Optional.of(hessian));
  }

  @Override
  public boolean keepsJacobian() {
    return true;
  }
}
