package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;

/** An objective that is put together from its two functions and its two constants. */
record FunctionObjective(
    ToDoubleFunction<double[]> valueAt,
    UnaryOperator<double[]> gradientAt,
    double modulus,
    OptionalDouble smoothness)
    implements Objective {
  /** f plus (weight / 2) |x - centre|^2. */
  static Objective proximal(Objective f, double weight, double[] centre) {
    return new FunctionObjective(
        x -> f.value(x) + weight / 2 * Math.pow(Doubles.norm(Doubles.minus(x, centre)), 2),
        x -> Doubles.plus(f.gradient(x), weight, Doubles.minus(x, centre)),
        f.modulus() + weight,
        f.smoothness().stream().map(own -> own + weight).findFirst());
  }

  @Override
  public double value(double[] x) {
    return valueAt.applyAsDouble(x);
  }

  @Override
  public double[] gradient(double[] x) {
    return gradientAt.apply(x);
  }
}
