package io.ipds.solver;

/** Notices a solve whose gap, violation and bound have all stood still for a long time. */
final class StallDetector {
  private static final int PATIENCE = 100;

  /**
   * The figures at the last improvement. The violation is the least so far, so that swings to and
   * fro do not count.
   */
  private double gap = Double.POSITIVE_INFINITY;

  private double violation = Double.POSITIVE_INFINITY;
  private double bound = Double.NEGATIVE_INFINITY;
  private long improvedAt;

  /** Patience grows with the solve, since a first-order method's progress slows as it goes. */
  boolean after(Progress now) {
    double size = Math.abs(now.gap());
    boolean lessViolated = now.violation() < 0.98 * violation;
    // Above the objective of an infeasible point, the bound can creep up for ever.
    double share = now.gap() < 0 && now.violation() > 0 ? 3 : 0.02;
    boolean higher =
        now.lowerBound() - bound
            > share * Math.min(gap, 1e300) + 1e-13 * Math.abs(now.lowerBound());
    if (lessViolated || higher || size < 0.98 * gap) {
      // A point that violates less may rightly have a wider gap.
      gap = lessViolated || higher ? size : Math.min(gap, size);
      violation = Math.min(violation, now.violation());
      bound = now.lowerBound();
      improvedAt = now.iteration();
    }
    return now.iteration() - improvedAt > Math.max(PATIENCE, improvedAt / 2);
  }
}
