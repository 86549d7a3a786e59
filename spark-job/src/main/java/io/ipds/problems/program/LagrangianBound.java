package io.ipds.problems.program;

import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import java.util.List;

/**
 * The lower bound that multipliers prove for a program, from any point x. Their Lagrangian is
 * strongly convex, so it lies above its value at x less |gradient|^2 / (2 mu), in the norm of Q's
 * diagonal.
 */
final class LagrangianBound {
  private final Variables variables;
  private final List<RowSide> sides;

  /** mu times Q's diagonal. */
  private final double[] convexity;

  /** {@code modulus} is that of {@link Variables#modulus}. */
  LagrangianBound(Variables variables, double modulus, List<RowSide> sides) {
    this.variables = variables;
    this.sides = sides;
    convexity = Doubles.times(modulus, variables.quadratic().diagonal(variables.count()));
  }

  /**
   * The Lagrangian at x. Its error includes how far x may be from the minimum. {@code values} has
   * each side's G at x.
   */
  Rounded at(double[] x, double[] lambda, List<Rounded> values) {
    Rounded objective = variables.objective(x);
    PreciseSum value = new PreciseSum().add(objective.value());
    double error = objective.error();
    PreciseSum[] gradient = PreciseSum.zeros(x.length);
    for (int i = 0; i < x.length; i++) {
      gradient[i].add(variables.linear()[i]);
    }
    variables.quadratic().addTimes(gradient, 1, x);
    double[] curvature = convexity.clone();
    for (int j = 0; j < lambda.length; j++) {
      RowSide side = sides.get(j);
      if (lambda[j] != 0) {
        value.addProduct(lambda[j], values.get(j).value());
        error +=
            lambda[j] > 0 || side.equality()
                ? Math.abs(lambda[j]) * values.get(j).error()
                : Double.POSITIVE_INFINITY;
        side.addGradient(gradient, lambda[j], x);
        weaken(curvature, lambda[j], side.row().curvature());
      }
    }
    for (int i = 0; i < x.length; i++) {
      error +=
          Math.pow(Math.abs(gradient[i].value()) + gradient[i].result().error(), 2)
              / (2 * Math.max(0, curvature[i]));
    }
    return value.result().plus(new Rounded(0, 1.01 * error));
  }

  /** A quadratic row is known to be convex only up to rounding, which its multiplier magnifies. */
  private static void weaken(double[] curvature, double multiplier, Triplets row) {
    double slack = row.count() == 0 ? 0 : multiplier * Definiteness.semidefiniteSlack(row);
    for (int k = 0; k < row.count(); k++) {
      curvature[row.row(k)] -= row.row(k) == row.column(k) ? slack * Math.abs(row.value(k)) : 0;
    }
  }
}
