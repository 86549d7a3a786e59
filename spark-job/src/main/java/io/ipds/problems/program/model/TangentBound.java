package io.ipds.problems.program.model;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import java.util.List;

/**
 * The lower bound that the multipliers of a program's rows prove where the objective need not be
 * strongly convex. Their Lagrangian lies above its tangent at x plus what is proved of its
 * curvature, and that is minimised one variable at a time over the variable's bounds. Where that
 * has no minimum, the points are held to a radius.
 *
 * @param x within the variables' bounds
 * @param sums those of the objective and of rows, without the variables' bounds
 */
public record TangentBound(
    Variables variables, Convexity convexity, double[] x, LagrangianSums sums) {
  /**
   * A bound is near if the reach is this many times its distance. It then proves more than the
   * radius does.
   */
  private static final double REACH_PER_NEAR = 100;

  /**
   * The multipliers of the variables' bounds are passed over. {@code values} has each side's G at
   * x.
   */
  public static TangentBound of(
      Program program, List<RowSide> sides, double[] x, double[] lambda, List<Rounded> values) {
    LagrangianSums sums = new LagrangianSums(x.length).withObjective(program.variables(), x);
    for (int k = 0; k < lambda.length; k++) {
      sums.add(
          sides.get(k), sides.get(k).row().isVariableBound() ? 0 : lambda[k], values.get(k), x);
    }
    return new TangentBound(program.variables(), program.convexity(), x, sums);
  }

  /** The Lagrangian's derivative in a variable. */
  public double slope(int j) {
    return sums.gradient[j].value();
  }

  /**
   * For all points of norm up to the radius, which may be infinite. The rounding is taken off, and
   * it is minus infinity if nothing is proved.
   */
  public double within(double radius) {
    double fall = 0;
    double squaredSlopes = 0;
    double concavity = 0;
    double reach = radius + Doubles.norm(x);
    for (int j = 0; j < x.length; j++) {
      Rounded slope = sums.gradient[j].result();
      double curvature = convexity.floor()[j] - sums.weakening[j];
      double own =
          Math.max(
              fallAlong(-slope.lower(), curvature, variables.upper()[j] - x[j]),
              fallAlong(slope.upper(), curvature, x[j] - variables.lower()[j]));
      if (Double.isInfinite(radius)
          || own
              <= reach
                  * (Math.abs(slope.value())
                      + slope.error()
                      + Math.max(0, -curvature) * reach / x.length)
                  / REACH_PER_NEAR) {
        fall += own;
        continue;
      }
      // Toward a near bound the fall is counted up to that bound. The radius limits the rest.
      double up =
          variables.upper()[j] - x[j] < reach / REACH_PER_NEAR ? 0 : Math.max(0, -slope.lower());
      double down =
          x[j] - variables.lower()[j] < reach / REACH_PER_NEAR ? 0 : Math.max(0, slope.upper());
      fall +=
          Math.max(
              up > 0 ? 0 : fallAlong(-slope.lower(), 0, variables.upper()[j] - x[j]),
              down > 0 ? 0 : fallAlong(slope.upper(), 0, x[j] - variables.lower()[j]));
      squaredSlopes += Math.pow(Math.max(up, down), 2);
      concavity = Math.max(concavity, -curvature);
    }
    if (Double.isFinite(radius)) {
      fall += reach * (Math.sqrt(squaredSlopes) + concavity * reach / 2);
    }
    double bound =
        sums.value()
            .minus(new Rounded(fall, Rounded.afterOperations(2.0 * x.length + 16) * fall))
            .lower();
    return Double.isNaN(bound) ? Double.NEGATIVE_INFINITY : bound;
  }

  /**
   * How fast the Lagrangian falls along variable j, if only the radius limits that fall; 0 if a
   * bound or the curvature does.
   */
  public double openSlope(int j, double radius) {
    double slope = slope(j);
    double room = slope < 0 ? variables.upper()[j] - x[j] : x[j] - variables.lower()[j];
    double curvature = convexity.floor()[j] - sums.weakening[j];
    return room <= radius || Math.abs(slope) <= curvature * radius ? 0 : Math.abs(slope);
  }

  /** The maximum of rate * d - curvature * d^2 / 2, for d from 0 to {@code room}. */
  private static double fallAlong(double rate, double curvature, double room) {
    if (room == 0 || (rate <= 0 && curvature >= 0)) {
      return 0;
    }
    if (curvature > 0) {
      return Math.min(rate * room, rate * rate / (2 * curvature));
    }
    return Double.isInfinite(room)
        ? room
        : Math.max(0, room * (rate - 1.01 * curvature * room / 2));
  }
}
