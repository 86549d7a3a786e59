package io.ipds.problems.custom;

import java.util.List;
import java.util.OptionalDouble;

/** The oracles of Phi. Each call on the whole of it is a pass. */
interface Coupling {
  /** Phi's value and gradient in x. */
  RoundedTangent primal(double[] x, double[] lambda);

  /** Phi's value and gradient in lambda. */
  RoundedTangent dual(double[] x, double[] lambda);

  /** The number of stripes that RPD samples from. */
  int stripes();

  /** One stripe's share of Phi's gradient, in x or else in lambda. */
  double[] stripe(int i, boolean inX, double[] x, double[] lambda);

  /** Each stripe's share of Phi's Lipschitz constants; empty if some are unknown. */
  List<Component.Lipschitz> lipschitz();

  /** L_lambda-x, where it is known. */
  default OptionalDouble crossSmoothness() {
    return lipschitz().isEmpty()
        ? OptionalDouble.empty()
        : OptionalDouble.of(lipschitz().stream().mapToDouble(Component.Lipschitz::lambdaX).sum());
  }
}
