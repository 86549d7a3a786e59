package io.ipds.prox;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Roots;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;

/** |u - centre| <= radius. The prox searches for the constraint's one multiplier. */
record Ball(double[] centre, double radius) implements Domain {
  Ball {
    if (!(radius > 0 && Double.isFinite(radius))) {
      throw new IllegalArgumentException("a ball's radius must be finite and above 0");
    }
  }

  @Override
  public int dimension() {
    return centre.length;
  }

  @Override
  public double[] prox(Penalty penalty, double[] v, double[] weights) {
    DoubleFunction<double[]> pulled =
        nu ->
            Doubles.of(
                v.length,
                j ->
                    penalty.prox(
                        j,
                        centre[j] + (v[j] - centre[j]) * (weights[j] / (weights[j] + nu)),
                        weights[j] + nu));
    DoubleUnaryOperator excess =
        nu -> Doubles.norm(Doubles.minus(pulled.apply(nu), centre)) - radius;
    if (excess.applyAsDouble(0) <= 0) {
      return pulled.apply(0);
    }
    double high = Doubles.maxAbs(weights);
    while (excess.applyAsDouble(high) > 0) {
      high *= 16;
    }
    return pulled.apply(Roots.ofFalling(excess, 0, high));
  }

  @Override
  public double diameter() {
    return 2 * radius;
  }
}
