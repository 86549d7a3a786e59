package io.ipds.prox;

import java.io.Serializable;

/** A convex function that is a sum over coordinates: the paper's g, h or r. */
public interface Penalty extends Serializable {
  /** The term of coordinate j. */
  double value(int j, double u);

  /** The u that minimises value(j, u) + (weight / 2)(u - v)^2. */
  double prox(int j, double v, double weight);

  default double value(double[] u) {
    double sum = 0;
    for (int j = 0; j < u.length; j++) {
      sum += value(j, u[j]);
    }
    return sum;
  }

  static Penalty none() {
    return new ElasticNet(0, 0);
  }

  /** l1 |u|_1. */
  static Penalty l1(double l1) {
    return new ElasticNet(l1, 0);
  }

  /** l1 |u|_1 + (l2 / 2) |u|^2. */
  static Penalty elasticNet(double l1, double l2) {
    return new ElasticNet(l1, l2);
  }
}
