package io.ipds.prox;

import io.ipds.linalg.Doubles;
import java.util.Arrays;

/** The entropy distance on a simplex, whose Bregman step multiplies the weights. */
record Entropy() implements Distance {
  /** Stands in for a weight that has underflowed, so that it can grow again. */
  private static final double MIN_WEIGHT = 1e-300;

  private static double log(double u) {
    return Math.log(Math.max(u, MIN_WEIGHT));
  }

  @Override
  public double between(double[] u, double[] c) {
    double sum = 0;
    for (int j = 0; j < u.length; j++) {
      double change = u[j] - c[j];
      sum +=
          u[j] * (Math.abs(change) < c[j] / 2 ? Math.log1p(change / c[j]) : log(u[j]) - log(c[j]))
              - change;
    }
    return Math.max(0, sum);
  }

  @Override
  public double[] step(Domain domain, Penalty penalty, double[] slope, double weight, double[] c) {
    if (!(domain instanceof CappedSimplex simplex) || !penalty.equals(Penalty.none())) {
      throw new IllegalArgumentException(
          "the entropy distance needs a simplex or capped simplex, and no penalty");
    }
    double[] logs = Doubles.of(c.length, j -> log(c[j]) - slope[j] / weight);
    return CappedSimplex.summingToOne(
        t -> Doubles.of(c.length, j -> Math.min(simplex.cap(), Math.exp(logs[j] - t))));
  }

  @Override
  public double[] mix(double tau, double[] a, double[] b) {
    return Doubles.of(a.length, j -> Math.exp(tau * log(a[j]) + (1 - tau) * log(b[j])));
  }

  @Override
  public double squaredNorm(double[] v) {
    return Math.pow(Arrays.stream(v).map(Math::abs).sum(), 2);
  }

  @Override
  public double euclideanFloor() {
    return 1;
  }

  @Override
  public double reach(Domain domain, double[] c) {
    return -log(Arrays.stream(c).min().orElseThrow());
  }
}
