package io.ipds.problems.custom;

import java.io.Serializable;
import java.util.Optional;

/**
 * One Phi_i of the mean (1.5): convex in x, concave in lambda, and smooth. It runs on the
 * executors, and must not change its arguments. RPD also calls it at points outside the domains.
 */
public interface Component extends Serializable {
  /** The Lipschitz constants of (1.3), in Euclidean norms. */
  record Lipschitz(double xx, double lambdaX, double lambdaLambda) implements Serializable {}

  double value(double[] x, double[] lambda);

  /** Adds the gradient in x to {@code sum}. */
  void addPrimalGradient(double[] x, double[] lambda, double[] sum);

  /** Adds the gradient in lambda to {@code sum}. */
  void addDualGradient(double[] x, double[] lambda, double[] sum);

  /** Only the paper's schedule needs them. */
  default Optional<Lipschitz> lipschitz() {
    return Optional.empty();
  }
}
