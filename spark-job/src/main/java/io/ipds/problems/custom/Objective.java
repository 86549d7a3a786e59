package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import java.util.OptionalDouble;

/** The paper's f: smooth and convex. It is evaluated on the driver. */
public interface Objective {
  double value(double[] x);

  double[] gradient(double[] x);

  /**
   * mu, or 0 if f is not strongly convex. The lower bound rests on it, so it must not be
   * overstated.
   */
  double modulus();

  /** L: a Lipschitz constant of the gradient, if one is known. */
  default OptionalDouble smoothness() {
    return OptionalDouble.empty();
  }

  /** (mu / 2) |x - centre|^2. */
  static Objective ridge(double mu, double[] centre) {
    double[] fixed = centre.clone();
    return new FunctionObjective(
        x -> mu / 2 * Math.pow(Doubles.norm(Doubles.minus(x, fixed)), 2),
        x -> Doubles.times(mu, Doubles.minus(x, fixed)),
        mu,
        OptionalDouble.of(mu));
  }
}
