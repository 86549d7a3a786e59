package io.ipds.solver.inner;

import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;

/** A smooth convex function as a sum of parts that can be sampled: (4.9). */
public interface Stripes {
  int count();

  /** The gradient of part i. The parts sum to the function. */
  double[] gradient(int i, double[] u);

  /** Proved Lipschitz constants of those gradients, where they are known. */
  default Optional<double[]> smoothness() {
    return Optional.empty();
  }

  static Stripes of(
      int count, Optional<double[]> smoothness, BiFunction<Integer, double[], double[]> gradient) {
    return new Stripes() {
      @Override
      public int count() {
        return count;
      }

      @Override
      public double[] gradient(int i, double[] u) {
        return gradient.apply(i, u);
      }

      @Override
      public Optional<double[]> smoothness() {
        return smoothness;
      }
    };
  }

  /** A function that has no parts. */
  static Stripes whole(Function<double[], ? extends Tangent> smooth) {
    return of(1, Optional.empty(), (i, u) -> smooth.apply(u).gradient());
  }
}
