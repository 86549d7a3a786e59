package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;

/** Estimates Lipschitz constants near a point, by power iteration on finite differences. */
final class LipschitzEstimates {
  private static final double MARGIN = 1.5;

  private LipschitzEstimates() {}

  static Component.Lipschitz estimate(Coupling coupling, double[] x, double[] lambda) {
    UnaryOperator<double[]> across = derivative(u -> coupling.dual(u, lambda).gradient(), x);
    UnaryOperator<double[]> back = derivative(u -> coupling.primal(x, u).gradient(), lambda);
    return new Component.Lipschitz(
        MARGIN * norm(derivative(u -> coupling.primal(u, lambda).gradient(), x), x.length),
        Math.sqrt(norm(v -> back.apply(across.apply(v)), x.length)),
        MARGIN * norm(derivative(u -> coupling.dual(x, u).gradient(), lambda), lambda.length));
  }

  static double ofObjective(Objective f, double[] x) {
    return f.smoothness().orElseGet(() -> MARGIN * norm(derivative(f::gradient, x), x.length));
  }

  private static UnaryOperator<double[]> derivative(UnaryOperator<double[]> map, double[] at) {
    double[] here = map.apply(at);
    return v -> {
      double step = 1e-5 * (1 + Doubles.norm(at)) / Math.max(Doubles.norm(v), 1e-100);
      return Doubles.times(1 / step, Doubles.minus(map.apply(Doubles.plus(at, step, v)), here));
    };
  }

  private static double norm(UnaryOperator<double[]> operator, int size) {
    SplittableRandom random = new SplittableRandom(1);
    double[] v = Doubles.of(size, j -> random.nextDouble() + 0.1);
    for (int round = 0; round < 10 && Doubles.norm(v) > 0; round++) {
      v = operator.apply(Doubles.times(1 / Doubles.norm(v), v));
    }
    return Doubles.norm(v);
  }
}
