package io.ipds.prox;

import io.ipds.linalg.Doubles;
import java.io.Serializable;

/** A closed convex set: the paper's X or Lambda. */
public interface Domain extends Serializable {
  int dimension();

  /** The point of the set that minimises penalty(u) + sum of (weights_j / 2)(u_j - v_j)^2. */
  double[] prox(Penalty penalty, double[] v, double[] weights);

  /** A bound on the Euclidean distance between two points of the set; infinite if there is none. */
  double diameter();

  default double[] project(double[] v) {
    return prox(Penalty.none(), v, Doubles.filled(v.length, 1));
  }

  static Domain all(int dimension) {
    return box(dimension, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
  }

  static Domain orthant(int dimension) {
    return box(dimension, 0, Double.POSITIVE_INFINITY);
  }

  static Domain box(int dimension, double lower, double upper) {
    return box(Doubles.filled(dimension, lower), Doubles.filled(dimension, upper));
  }

  static Domain box(double[] lower, double[] upper) {
    return new Box(lower.clone(), upper.clone());
  }

  static Domain ball(double[] centre, double radius) {
    return new Ball(centre.clone(), radius);
  }

  /** Weights that are not negative and sum to 1. */
  static Domain simplex(int dimension) {
    return cappedSimplex(dimension, 1);
  }

  /** The simplex, with no weight above {@code cap}. */
  static Domain cappedSimplex(int dimension, double cap) {
    return new CappedSimplex(dimension, cap);
  }
}
