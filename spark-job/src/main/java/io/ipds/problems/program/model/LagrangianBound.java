package io.ipds.problems.program.model;

import io.ipds.linalg.Rounded;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The lower bound that multipliers prove for a program, from any point x. Their Lagrangian is
 * strongly convex, so it lies above its value at x less |gradient|^2 / (2 mu), in the norm of Q's
 * diagonal.
 */
public final class LagrangianBound {
  private LagrangianBound() {}

  /**
   * The Lagrangian at x. Its error includes how far x may be from the minimum. {@code values} has
   * each side's G at x.
   */
  public static Rounded at(
      Program program, List<RowSide> sides, double[] x, double[] lambda, List<Rounded> values) {
    double[] convexity = program.convexity().floor();
    LagrangianSums sums = new LagrangianSums(x.length).withObjective(program.variables(), x);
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
