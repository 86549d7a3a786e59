package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.solver.inner.Tangent;
import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * The sum of some components' values, and of their gradients in x or else in lambda. The last entry
 * of a sum is the value.
 */
record ComponentSum(boolean inX, double[] x, double[] lambda) implements Serializable {

  /** Sums over whatever the source visits. */
  double[] over(boolean withValue, Consumer<Consumer<Component>> source) {
    double[] gradient = new double[inX ? x.length : lambda.length];
    double[] value = {0};
    source.accept(
        component -> {
          if (inX) {
            component.addPrimalGradient(x, lambda, gradient);
          } else {
            component.addDualGradient(x, lambda, gradient);
          }
          if (withValue) {
            value[0] += component.value(x, lambda);
          }
        });
    double[] sum = Arrays.copyOf(gradient, gradient.length + 1);
    sum[gradient.length] = value[0];
    return sum;
  }

  Tangent mean(double[] sum, long count) {
    return new Tangent.Plain(
        inX ? x : lambda,
        sum[sum.length - 1] / count,
        Doubles.of(sum.length - 1, j -> sum[j] / count));
  }

  long carried() {
    return (long) x.length + lambda.length;
  }
}
