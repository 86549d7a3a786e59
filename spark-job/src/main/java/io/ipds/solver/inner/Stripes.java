package io.ipds.solver.inner;

import java.util.Optional;
/** A smooth convex function as a sum of parts that can be sampled: (4.9). */
public interface Stripes {
  int count();

  /** The gradient of part i. The parts sum to the function. */
  double[] gradient(int i, double[] u);

  /** Proved Lipschitz constants of those gradients, where they are known. */
  default Optional<double[]> smoothness() { return Optional.empty(); }
}
