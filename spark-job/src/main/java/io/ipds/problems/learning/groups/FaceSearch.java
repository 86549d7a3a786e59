package io.ipds.problems.learning.groups;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.inner.DualStep;
import io.ipds.solver.inner.QuasiNewton;
import java.util.Arrays;
import java.util.function.BooleanSupplier;

/**
 * With an l1 penalty or bounds on coefficients, the dual function's model is quadratic only on each
 * face: a set of coordinates that stay at a kink or a bound. This finds the face on which the model
 * is highest, by Newton's method with a line search. It reads no data.
 */
final class FaceSearch {
  private static final int MAX_FACES = 50;
  private static final int MAX_FACES_OF_A_PARTIAL_HESSIAN = 4;
  private static final int MAX_TRIALS = 10;

  /**
   * A step around the centre in the face's norm, and the slopes that the face's quadratic has at
   * the centre.
   */
  record Found(DualStep step, double[] slopes) {}

  private final LearningProblem problem;
  private final QuasiNewton model;
  private final GroupSaddle.Point x;
  private final BooleanSupplier finished;

  /**
   * The model's fixed coordinates must be those of the response x. They are left as those of the
   * face found.
   */
  FaceSearch(
      LearningProblem problem, QuasiNewton model, GroupSaddle.Point x, BooleanSupplier finished) {
    this.problem = problem;
    this.model = model;
    this.x = x;
    this.finished = finished;
  }

  private DualStep stepAround(double[] lambda) {
    return GroupDualStep.around(problem, lambda, GroupDualMetric.at(problem, model, x));
  }

  private double[] gradient(double[] lambda) {
    return problem
        .regulariser()
        .plusGradient(LagrangianEvaluation.combine(x.at().jacobian(), lambda), x.at().point());
  }

  Found from(double[] centre) {
    if (x.at().jacobian().length <= 1 || problem.regulariser().box().isZero()) {
      return new Found(stepAround(centre), x.slopes());
    }
    return model.hessian().isComplete() ? exactly(centre) : freeing(centre);
  }

  /**
   * Without the whole Hessian, the norm only takes in each coordinate that the coming step would
   * free.
   */
  private Found freeing(double[] centre) {
    DualStep step = stepAround(centre);
    for (int face = 0;
        face < MAX_FACES_OF_A_PARTIAL_HESSIAN
            && model.free(x.at().point(), gradient(step.maximize(x.slopes(), 1, finished)));
        face++) {
      step = stepAround(centre);
    }
    return new Found(step, x.slopes());
  }

  /**
   * The functions' tangents at the model's response to these multipliers, whose face the model then
   * has.
   */
  private double[] slopesAt(double[] lambda) {
    double[] move = model.stepUnder(x.at().point(), gradient(lambda));
    return Doubles.of(
        lambda.length, j -> x.at().values()[j] + Doubles.dot(x.at().jacobian()[j], move));
  }

  private Found exactly(double[] centre) {
    double[] lambda = centre;
    double[] slopes = slopesAt(centre);
    DualStep step = stepAround(centre);
    double gained = 0;
    for (int face = 0; face < MAX_FACES && !finished.getAsBoolean(); face++) {
      double[] target = step.maximize(slopes, 1, finished);
      double gain = step.gain(slopes, 1, target);
      boolean[] before = model.fixed();
      double[] direction = Doubles.minus(target, lambda);
      double rise = Doubles.dot(slopes, direction);
      double[] beyond = slopesAt(target);
      if (Arrays.equals(before, model.fixed())) {
        break;
      }
      // From beyond the top, Newton's method comes back without passing it while the curvature only
      // grows.
      double length = 1;
      for (int trial = 0;
          trial < MAX_TRIALS && Doubles.dot(beyond, direction) < -0.3 * rise;
          trial++) {
        double[] pull = LagrangianEvaluation.combine(x.at().jacobian(), direction);
        double back = -Doubles.dot(beyond, direction) / Doubles.dot(pull, model.solve(pull));
        length = back < length ? length - back : length / 4;
        beyond = slopesAt(Doubles.plus(lambda, length, direction));
      }
      lambda = Doubles.mix(length, target, lambda);
      slopes = beyond;
      step = stepAround(lambda);
      gained += length * gain;
      if (gain < 1e-3 * gained || gained > GroupDualMetric.MAX_GROWTH / 2 * Math.abs(x.value())) {
        break;
      }
    }
    return new Found(
        GroupDualStep.around(problem, centre, step.hessian()),
        Doubles.plus(slopes, 1, step.hessian().times(Doubles.minus(lambda, centre))));
  }
}
