package io.ipds.problems.custom;

import java.io.Serializable;
import java.util.function.Consumer;

/** The sum of some components' values, and of their gradients in x or else in lambda. */
record ComponentSum(boolean inX, double[] x, double[] lambda) implements Serializable {

  /** Sums over whatever the source visits. */
  double[] over(boolean withValue, Consumer<Consumer<Component>> source) {
    TangentSum sum = new TangentSum(inX ? x.length : lambda.length);
    source.accept(
        component -> {
          if (inX) {
            component.addPrimalGradient(x, lambda, sum.gradient);
          } else {
            component.addDualGradient(x, lambda, sum.gradient);
          }
          sum.add(withValue ? component.value(x, lambda) : 0);
        });
    return sum.finish();
  }

  RoundedTangent mean(double[] sums, long count) {
    return TangentSum.tangent(inX ? x : lambda, sums, count, (double) count);
  }

  long carried() {
    return (long) x.length + lambda.length;
  }
}
