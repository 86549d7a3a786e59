package io.ipds.problems.learning.risk.methods;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.HessianSample;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.risk.SmoothedRows;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.util.Optional;

/**
 * A pass under a smoothed risk, with the quadratic model in x that it gives once the threshold is
 * eliminated.
 *
 * @param model its first value is the risk itself, for the scale of things
 * @param thresholdStep Newton's step in the threshold if x stays
 * @param thresholdSlope what a step in x adds to that
 */
record SmoothedPoint(
    SmoothedRows.Point rows,
    double rho,
    LagrangianEvaluation model,
    double thresholdStep,
    double[] thresholdSlope) {
  /** From the pass's own evaluation, and its sample of the Hessian. */
  static SmoothedPoint of(
      SmoothedRows.Point rows,
      double rho,
      double risk,
      LagrangianEvaluation at,
      HessianSample sample,
      FeatureScaling scaling) {
    double stiffness = Math.max(sample.stiffness(), 1e-300);
    double[] pull = sample.pull(scaling);
    double thresholdStep = rows.excessWeight() / stiffness;
    double[][] jacobian = at.jacobian().clone();
    jacobian[0] =
        Doubles.plus(Doubles.times(rows.settled().factor(), jacobian[0]), -thresholdStep, pull);
    double[] values = at.values().clone();
    values[0] = Math.abs(risk);
    return new SmoothedPoint(
        rows,
        rho,
        new LagrangianEvaluation(
            at.point(),
            at.lambda(),
            values,
            at.tangents(),
            at.kinkSmoothing(),
            LagrangianEvaluation.combine(jacobian, at.lambda()),
            jacobian,
            at.hessian(),
            Optional.empty()),
        thresholdStep,
        Doubles.times(1 / stiffness, pull));
  }

  double[] x() {
    return model.point();
  }

  boolean hasModel() {
    return model.hessian().isPresent()
        && rows.weighted().meanWeight() > 0
        && Doubles.finite(model.gradient());
  }

  /** Newton's threshold at the end of a step in x. */
  double thresholdAfter(double[] step) {
    return rows.settled().threshold() + thresholdStep + Doubles.dot(thresholdSlope, step);
  }

  /** What the model's Lagrangian falls by along Newton's step. */
  double promise(double[] step) {
    return (Doubles.dot(step, model.hessian().orElseThrow().times(step))
            + thresholdStep * rows.excessWeight())
        / 2;
  }
}
