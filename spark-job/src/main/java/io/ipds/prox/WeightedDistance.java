package io.ipds.prox;

import io.ipds.linalg.Doubles;
import java.util.Arrays;

/** A weighted Euclidean distance, whose Bregman step is an ordinary prox. */
record WeightedDistance(double[] weights) implements Distance {
  WeightedDistance {
    if (!Arrays.stream(weights).allMatch(w -> w > 0 && Double.isFinite(w))) {
      throw new IllegalArgumentException("a distance's weights must be finite and above 0");
    }
  }

  @Override
  public double between(double[] u, double[] c) {
    double sum = 0;
    for (int j = 0; j < u.length; j++) {
      sum += weights[j] * (u[j] - c[j]) * (u[j] - c[j]);
    }
    return sum / 2;
  }

  @Override
  public double[] step(Domain domain, Penalty penalty, double[] slope, double weight, double[] c) {
    double[] scaled = Doubles.times(weight, weights);
    return domain.prox(penalty, Doubles.of(c.length, j -> c[j] - slope[j] / scaled[j]), scaled);
  }

  @Override
  public double[] mix(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  @Override
  public double squaredNorm(double[] v) {
    return 2 * between(v, new double[v.length]);
  }

  @Override
  public double euclideanFloor() {
    return Arrays.stream(weights).min().orElse(1);
  }

  @Override
  public double reach(Domain domain, double[] c) {
    return Doubles.maxAbs(weights) * domain.diameter() * domain.diameter() / 2;
  }
}
