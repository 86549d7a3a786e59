package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Geometry;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * (3.6): minimise smooth(u) + g(u) + modulus * between(u, anchor), with a convex smooth part.
 *
 * @param smooth reads all of the data
 * @param smoothness a proved Lipschitz constant of the smooth part's gradient, if known
 * @param distanceBound a bound on the Bregman distance from the start to the solution; may be
 *     infinite
 * @param flat the coordinates that the last term leaves out. Only the subsolvers that use a Hessian
 *     allow any
 */
public record Subproblem<T extends Tangent>(
    Function<double[], T> smooth,
    Stripes stripes,
    Geometry geometry,
    double modulus,
    double[] anchor,
    OptionalDouble smoothness,
    double distanceBound,
    int[] flat) {
  /** The relative rounding of the difference of values from which the error is found. */
  private static final double ROUNDING = 1e-14;

  /** With no constants known, and no flat coordinates. */
  public Subproblem(
      Function<double[], T> smooth,
      Stripes stripes,
      Geometry geometry,
      double modulus,
      double[] anchor) {
    this(
        smooth,
        stripes,
        geometry,
        modulus,
        anchor,
        OptionalDouble.empty(),
        Double.POSITIVE_INFINITY,
        new int[0]);
  }

  public Subproblem<T> withConstants(OptionalDouble lipschitz, double distance) {
    return new Subproblem<>(smooth, stripes, geometry, modulus, anchor, lipschitz, distance, flat);
  }

  /**
   * The anchor, with u's own values in the flat coordinates, so that those add nothing to the
   * distance.
   */
  double[] anchorFor(double[] u) {
    double[] moved = flat.length == 0 ? anchor : anchor.clone();
    for (int j : flat) {
      moved[j] = u[j];
    }
    return moved;
  }

  public double value(Tangent at) {
    return at.value() + simplePart(at.point());
  }

  private double simplePart(double[] u) {
    return geometry.value(u) + modulus * geometry.between(u, anchorFor(u));
  }

  /** The point with its proved error: the smooth part lies above its tangent. */
  public Solution<T> withProvedError(T at) {
    double[] u = at.point();
    double[] v = geometry.step(at.gradient(), modulus, anchor);
    double simple = simplePart(u);
    double error = simple - simplePart(v) - Doubles.dot(at.gradient(), Doubles.minus(v, u));
    // Below the rounding of that difference, only the step's length still shows progress.
    double min = modulus * geometry.between(v, u);
    double rounding = ROUNDING * (Math.abs(simple) + Doubles.norm(at.gradient()) * Doubles.norm(u));
    return new Solution<>(
        at,
        at.value() + simple,
        error > rounding ? Math.max(error, min) : min,
        new double[u.length]);
  }
}
