package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Geometry;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/**
 * Lan and Zhou's randomized primal-dual gradient method on one subproblem. Every draw is made here,
 * on the driver, so a retried task cannot change the result.
 */
final class RpdState {
  /** The secant of a step below this share of the point is mostly rounding. */
  private static final double MIN_STEP = 1e-11;

  /** Secants only bound the smoothness from below, so estimates are this many times as large. */
  private static final double MARGIN = 1.2;

  private final Stripes stripes;
  private final Geometry geometry;
  private final double mu;
  private final double[] anchor;
  private final double[] chance;
  private final double[] cumulative;
  private final double[][] points;
  private final double[][] gradients;
  private final double[] sum;
  private final double[] observed;
  private final double spread;
  private double[] x;
  private double[] previous;

  /** Reads every stripe once, at the start. */
  RpdState(
      Stripes stripes,
      Geometry geometry,
      double mu,
      double[] anchor,
      double[] start,
      double[] smoothness) {
    int m = stripes.count();
    double total = Math.max(Doubles.sum(smoothness), Double.MIN_NORMAL);
    this.stripes = stripes;
    this.geometry = geometry;
    this.mu = mu;
    this.anchor = anchor;
    double[] shares = Doubles.of(m, i -> 1.0 / m + smoothness[i] / total);
    chance = Doubles.times(1 / Doubles.sum(shares), shares);
    cumulative = chance.clone();
    for (int i = 1; i < m; i++) {
      cumulative[i] += cumulative[i - 1];
    }
    spread = Math.sqrt((m - 1.0) * (m - 1.0) + 32 * m * total / mu);
    points = new double[m][];
    gradients = new double[m][];
    observed = new double[m];
    sum = new double[start.length];
    for (int i = 0; i < m; i++) {
      points[i] = start;
      gradients[i] = stripes.gradient(i, start);
      Doubles.add(sum, 1, gradients[i]);
    }
    x = start;
    previous = start;
  }

  /** The draws in which the expected error falls by a factor of e. */
  double period() {
    return chance.length + 1 + spread;
  }

  void advance(double draws, SplittableRandom random, BooleanSupplier finished) {
    int m = chance.length;
    double tau = (spread - m + 1) / (2 * m);
    double eta = mu * (spread + m - 1) / 2;
    double alpha = 1 - 1 / period();
    for (long t = 0; t < draws && Doubles.finite(sum) && !finished.getAsBoolean(); t++) {
      int i = draw(random);
      double[] ahead = Doubles.plus(x, alpha, Doubles.minus(x, previous));
      double[] z = Doubles.mix(tau / (1 + tau), points[i], ahead);
      double[] gradient = stripes.gradient(i, z);
      double[] change = Doubles.minus(gradient, gradients[i]);
      observe(i, Doubles.minus(z, points[i]), change);
      previous = x;
      x = geometry.step(Doubles.plus(sum, 1 / chance[i], change), mu, anchor, eta, x);
      Doubles.add(sum, 1, change);
      points[i] = z;
      gradients[i] = gradient;
    }
  }

  private int draw(SplittableRandom random) {
    int found = Arrays.binarySearch(cumulative, random.nextDouble());
    return Math.min(chance.length - 1, found < 0 ? -found - 1 : found);
  }

  private void observe(int i, double[] step, double[] change) {
    double secant = Doubles.dot(step, change) / geometry.squaredNorm(step);
    if (Double.isFinite(secant) && Doubles.maxAbs(step) > MIN_STEP * Doubles.maxAbs(x)) {
      observed[i] = Math.max(observed[i], secant);
    }
  }

  /** Estimates of the stripes' smoothness, moved toward the steepest secants seen. */
  double[] revised(double[] assumed) {
    return Doubles.of(
        observed.length,
        i ->
            observed[i] > 0
                ? Doubles.clip(MARGIN * observed[i], assumed[i] / 4, 100 * assumed[i])
                : assumed[i]);
  }

  /** Whether the secants show that the assumed constants are far off. */
  boolean contradicts(double[] assumed) {
    double ratio = Doubles.sum(observed) / Doubles.sum(assumed);
    return ratio > 1.5 || (ratio > 0 && ratio < 0.1);
  }

  double[] point() {
    return x;
  }
}
