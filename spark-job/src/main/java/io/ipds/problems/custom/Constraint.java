package io.ipds.problems.custom;

import java.io.Serializable;
import java.util.OptionalDouble;

/** One g_i(x) <= 0 of (5.1): convex and smooth. It runs on the executors. */
public interface Constraint extends Serializable {
  double value(double[] x);

  /** Adds factor times the gradient to {@code sum}. */
  void addGradient(double[] x, double factor, double[] sum);

  /** alpha_i: a Lipschitz constant of the gradient. Only the paper's schedule needs it. */
  default OptionalDouble smoothness() {
    return OptionalDouble.empty();
  }
}
