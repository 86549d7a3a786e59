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
    return new Objective() {
      @Override
      public double value(double[] x) {
        return mu / 2 * Math.pow(Doubles.norm(Doubles.minus(x, fixed)), 2);
      }

      @Override
      public double[] gradient(double[] x) {
        return Doubles.times(mu, Doubles.minus(x, fixed));
      }

      @Override
      public double modulus() {
        return mu;
      }

      @Override
      public OptionalDouble smoothness() {
        return OptionalDouble.of(mu);
      }
    };
  }
}
