package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Certificate;
import io.ipds.solver.inner.Hessian;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * One convex stage of a search under rate constraints. It has the convex problem's functions or a
 * model of them, with a linear tilt on the objective, and then some linear constraints. It proves
 * nothing.
 *
 * @param start where the tilt is 0
 * @param offsets by function: what is added to a convex one, or the value of a linear one at the
 *     start
 */
public record StageLagrangian(
    Functions convex,
    double[] start,
    double[] tilt,
    double[][] linear,
    double[] offsets,
    Certificate certificate)
    implements Lagrangian {
  /** Evaluates the objective and the convex constraints, with their Jacobian. */
  public interface Functions {
    LagrangianEvaluation at(double[] x, double[] lambda, boolean withHessian);
  }

  /**
   * The quadratic model of the objective, and the tangents of the constraints. It reads no data.
   * The Hessian includes the penalty's.
   */
  public static Functions modelOf(
      LagrangianEvaluation from, Hessian hessian, LearningProblem problem) {
    Regulariser regulariser = problem.regulariser();
    int objectives = problem.functions().objectiveCount();
    return (x, lambda, withHessian) -> {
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
    };
  }

  public StageLagrangian withOffsets(double[] other) {
    return new StageLagrangian(convex, start, tilt, linear, other, certificate);
  }

  @Override
  public LagrangianEvaluation read(double[] x, double[] lambda, boolean withHessian) {
    int count = offsets.length - linear.length;
    LagrangianEvaluation fit = convex.at(x, Arrays.copyOf(lambda, count), withHessian);
    double[] step = Doubles.minus(x, start);
    double[][] jacobian =
        Stream.concat(Arrays.stream(fit.jacobian()), Arrays.stream(linear))
            .toArray(double[][]::new);
    jacobian[0] = Doubles.plus(jacobian[0], 1, tilt);
    double[] values =
        Doubles.of(
            offsets.length,
            j -> offsets[j] + (j < count ? fit.values()[j] : Doubles.dot(jacobian[j], step)));
    values[0] += Doubles.dot(tilt, step);
    return LagrangianEvaluation.of(x, lambda, values, jacobian, fit.hessian());
  }

  @Override
  public boolean keepsJacobian() {
    return true;
  }
}
