package io.ipds.solver.inner;

import java.util.Optional;

/** A smooth function's value and gradient at a point. A problem may attach more to it. */
public interface Tangent {
  double[] point();

  double value();

  double[] gradient();

  /** A fresh estimate of the whole subproblem's Hessian, where one came with the evaluation. */
  default Optional<Hessian> hessian() {
    return Optional.empty();
  }

  /** A tangent and nothing else. */
  record Plain(double[] point, double value, double[] gradient) implements Tangent {}
}
