package io.ipds.problems.program;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import java.util.List;
import java.util.stream.IntStream;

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

  /** {@code modulus} is that of {@link Convexity}. */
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
    LagrangianSums sums = new LagrangianSums(x.length).withObjective(variables, x);
    IntStream.range(0, lambda.length)
        .forEach(j -> sums.add(sides.get(j), lambda[j], values.get(j), x));
    double fall = 0;
    for (int i = 0; i < x.length; i++) {
      Rounded slope = sums.gradient[i].result();
      fall +=
          Math.pow(Math.abs(slope.value()) + slope.error(), 2)
              / (2 * Math.max(0, convexity[i] - sums.weakening[i]));
    }
    return sums.value().plus(new Rounded(0, 1.01 * fall));
  }
}
