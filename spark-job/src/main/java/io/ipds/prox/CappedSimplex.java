package io.ipds.prox;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Roots;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;

/** 0 <= u <= cap with sum 1. The prox searches for the multiplier of the sum. */
record CappedSimplex(int dimension, double cap) implements Domain {
  CappedSimplex {
    if (!(dimension * cap >= 1 - 1e-15)) {
      throw new IllegalArgumentException(
          "the capped simplex is empty: the cap must be at least 1 / " + dimension);
    }
  }

  @Override
  public double[] prox(Penalty penalty, double[] v, double[] weights) {
    return summingToOne(
        t ->
            Doubles.of(
                dimension,
                j -> Doubles.clip(penalty.prox(j, v[j] - t / weights[j], weights[j]), 0, cap)));
  }

  /** The member of a family, falling in t, whose entries sum to 1. */
  static double[] summingToOne(DoubleFunction<double[]> family) {
    DoubleUnaryOperator excess = t -> Doubles.sum(family.apply(t)) - 1;
    double bracket = 1;
    while (bracket < 1e300
        && (excess.applyAsDouble(bracket) > 0 || excess.applyAsDouble(-bracket) < 0)) {
      bracket *= 16;
    }
    double t = Roots.ofFalling(excess, -bracket, bracket);
    // The sum may jump between neighbouring doubles: interpolate across the jump.
    double[] under = family.apply(t);
    double[] over = family.apply(Math.nextDown(t));
    double jump = Doubles.sum(over) - Doubles.sum(under);
    return jump > 0
        ? Doubles.mix(Doubles.clip((1 - Doubles.sum(under)) / jump, 0, 1), over, under)
        : under;
  }

  @Override
  public double diameter() {
    return Math.sqrt(2 * Math.min(1, cap));
  }
}
