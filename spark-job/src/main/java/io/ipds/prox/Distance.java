package io.ipds.prox;

import io.ipds.linalg.Doubles;
import java.io.Serializable;

/** A distance-generating function omega, 1-strongly convex in its own norm (section 2.1). */
public interface Distance extends Serializable {
  /** The Bregman distance omega(u) - omega(c) - omega'(c)(u - c). */
  double between(double[] u, double[] c);

  /**
   * The point of the domain that minimises penalty(u) + slope.u + weight * between(u, c): (2.5).
   */
  double[] step(Domain domain, Penalty penalty, double[] slope, double weight, double[] c);

  /** The point whose omega' is tau omega'(a) + (1 - tau) omega'(b). */
  double[] mix(double tau, double[] a, double[] b);

  /** The square of the norm in which omega is 1-strongly convex. */
  double squaredNorm(double[] v);

  /** The largest number with squaredNorm(v) >= that number times the Euclidean |v|^2. */
  double euclideanFloor();

  /** A bound on between(u, c) over the points u of the domain, for a point c of it. */
  double reach(Domain domain, double[] c);

  /** |u|^2 / 2. */
  static Distance euclidean(int dimension) {
    return weighted(Doubles.filled(dimension, 1));
  }

  /** The sum of weights_j u_j^2 / 2. */
  static Distance weighted(double[] weights) {
    return new WeightedDistance(weights.clone());
  }

  /** The sum of u_j log u_j, for a simplex or capped simplex with no penalty. Its norm is l1. */
  static Distance entropy() {
    return new Entropy();
  }
}
