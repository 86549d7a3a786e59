package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import java.util.OptionalDouble;

/** f plus (weight / 2) |x - centre|^2. */
record ProximalObjective(Objective f, double weight, double[] centre) implements Objective {
  @Override
  public double value(double[] x) {
    return f.value(x) + weight / 2 * Math.pow(Doubles.norm(Doubles.minus(x, centre)), 2);
  }

  @Override
  public double[] gradient(double[] x) {
    return Doubles.plus(f.gradient(x), weight, Doubles.minus(x, centre));
  }

  @Override
  public double modulus() {
    return f.modulus() + weight;
  }

  @Override
  public OptionalDouble smoothness() {
    return f.smoothness().stream().map(own -> own + weight).findFirst();
  }
}
