package io.ipds.engine;

import io.ipds.linalg.Doubles;

/** A task whose result is an array of sums. */
public interface SumTask<B> extends Task<B, double[]> {
  @Override
  default double[] merge(double[] earlier, double[] later) {
    Doubles.add(earlier, 1, later);
    return earlier;
  }
}
