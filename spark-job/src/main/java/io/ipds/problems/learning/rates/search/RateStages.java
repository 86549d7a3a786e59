package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.Regulariser;
import io.ipds.problems.learning.problem.StageLagrangian;
import io.ipds.solver.inner.Hessian;
import io.ipds.solver.inner.QuasiNewton;

/**
 * Builds the convex stages that can start at one reading.
 *
 * @param hessian the latest of the priced fit
 * @param convexMultipliers of the objective and the convex constraints
 * @param margins how far inside its bound each of those is to end
 */
record RateStages(
    LearningProblem problem,
    RateCuts cuts,
    Hessian hessian,
    double[] convexMultipliers,
    double[] margins) {
  /** The priced fit's least subgradient, with the penalty and the convex constraints. */
  double[] subgradient() {
    double[] x = cuts.reading().point();
    double[] slope =
        problem
            .regulariser()
            .plusGradient(
                LagrangianEvaluation.combine(cuts.reading().fit().jacobian(), convexMultipliers),
                x);
    return Doubles.of(
        x.length, j -> problem.regulariser().box().minNormSubgradient(j, x[j], slope[j]));
  }

  double squaredLength(double[] step) {
    return Doubles.dot(step, hessian.times(step));
  }

  /**
   * Minimises a linear function plus half the squared distance from the reading, in the norm of the
   * Hessian. It reads no data. The cuts start with some multipliers, and the Lagrangian then has
   * this gradient.
   */
  RateStage proximal(double[] gradient, double[] multipliers, double caution) {
    Regulariser regulariser = problem.regulariser();
    double[] tilt =
        Doubles.minus(Doubles.minus(gradient, subgradient()), cuts.combined(multipliers));
    return new RateStage(
        problem,
        cuts,
        new RateStage.Aim(
            StageLagrangian.modelOf(cuts.reading().fit(), hessian, problem),
            new QuasiNewton(regulariser.box()),
            tilt,
            Doubles.join(convexMultipliers, multipliers),
            margins),
        caution);
  }

  /** Newton's step on the priced fit, shortened to where its model can be trusted. */
  RateStage newton(double[] multipliers) {
    double[] slope = subgradient();
    double bend = Doubles.dot(slope, hessian.solve(slope, new boolean[slope.length]));
    return proximal(
        Doubles.times(
            Math.min(
                1, Math.sqrt(cuts.reading().bendOf(StagePlanner.TRUST) / Math.max(bend, 1e-300))),
            slope),
        multipliers,
        1);
  }

  /**
   * Minimises the priced fit itself, where the Hessian is too rough for Newton's step. A tilt
   * cancels the force of the cuts' first multipliers.
   */
  RateStage onData(StageLagrangian.Functions fit, QuasiNewton model, double[] multipliers) {
    return new RateStage(
        problem,
        cuts,
        new RateStage.Aim(
            fit,
            model,
            Doubles.times(-1, cuts.combined(multipliers)),
            Doubles.join(convexMultipliers, multipliers),
            margins),
        1);
  }
}
