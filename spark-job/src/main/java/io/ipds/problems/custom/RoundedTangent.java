package io.ipds.problems.custom;

import io.ipds.linalg.Rounded;
import io.ipds.solver.inner.Tangent;

/**
 * Phi's value and a gradient, with what adding up the components has rounded away. What a component
 * itself returns is taken as exact.
 *
 * @param gradientError a bound on the norm of the gradient's error
 */
record RoundedTangent(
    double[] point, double value, double[] gradient, double valueError, double gradientError)
    implements Tangent {
  Rounded roundedValue() {
    return new Rounded(value, valueError);
  }
}
