package io.ipds.problems.learning.solve;

import io.ipds.solver.Certificate;
import io.ipds.solver.Ipds;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.ArrayList;
import java.util.List;

/**
 * Newton's step under constraints: IPDS on a quadratic model of the objective and the constraints'
 * tangents. It reads no data.
 */
final class QuadraticStep {
  private static final int MAX_ITERATIONS = 30;

  private QuadraticStep() {}

  /**
   * The model's minimum, with its multipliers. The evaluation must have a Jacobian and a Hessian.
   */
  static LagrangianEvaluation from(
      LagrangianEvaluation at, LearningProblem problem, SolveContext context) {
    double[] x = at.point();
    StageLagrangian model =
        new StageLagrangian(
            StageLagrangian.modelOf(at, at.hessian().orElseThrow(), problem),
            x,
            new double[x.length],
            new double[0][],
            new double[at.values().length],
            new Certificate(context.settings()));
    GroupSaddle saddle =
        new GroupSaddle(
            problem,
            model,
            context.forHelperProblem(context.settings(), context.budget()),
            new Snapshot(0, x, at.lambda(), ""));
    List<Double> residuals = new ArrayList<>();
    Ipds.solve(
        saddle,
        state -> {
          residuals.add(state.residual());
          return saddle.isFinished()
              || state.k() >= MAX_ITERATIONS
              || (state.k() > 0 && !(state.residual() > 1e-6 * residuals.get(0)));
        });
    return saddle.latest();
  }
}
