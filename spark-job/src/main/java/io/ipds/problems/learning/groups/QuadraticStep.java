package io.ipds.problems.learning.groups;

import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.QuadraticModel;
import io.ipds.solver.SolveContext;
import io.ipds.solver.outer.Ipds;
import java.util.ArrayList;
import java.util.List;

/**
 * Newton's step under constraints: IPDS on a quadratic model of the objective and the constraints'
 * tangents. It reads no data.
 */
public final class QuadraticStep {
  private static final int MAX_ITERATIONS = 30;

  /** The share of the first residual that may be left. The model costs no pass, so it is small. */
  private static final double ACCURACY = 1e-6;

  private QuadraticStep() {}

  /**
   * The model's minimum, with its multipliers. The evaluation must have a Jacobian and a Hessian.
   */
  public static LagrangianEvaluation from(
      LagrangianEvaluation at, LearningProblem problem, SolveContext context) {
    QuadraticModel model = new QuadraticModel(problem, at, context.settings());
    GroupSaddle saddle =
        new GroupSaddle(
            problem,
            model,
            SolveContext.nested(context.settings(), context.budget()),
            at.asStart());
    List<Double> residuals = new ArrayList<>();
    Ipds.solveNested(
        saddle,
        now -> {
          residuals.add(now.residual());
          return now.hasReached(ACCURACY * residuals.get(0), MAX_ITERATIONS);
        });
    return saddle.latest();
  }
}
