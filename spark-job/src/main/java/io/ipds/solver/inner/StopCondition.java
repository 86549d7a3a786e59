package io.ipds.solver.inner;

import java.util.function.BooleanSupplier;

/** A subsolver stops at this accuracy, below this value, or when the whole solve is finished. */
public record StopCondition(double accuracy, double cutoff, BooleanSupplier finished) {
  /** Stops before any step, for a caller that wants only the model's prediction at the start. */
  public static final StopCondition AT_ONCE =
      new StopCondition(Double.POSITIVE_INFINITY, 0, () -> true);

  boolean isMet(Solution<?> solution) {
    return solution.error() <= accuracy || solution.value() < cutoff || finished.getAsBoolean();
  }
}
