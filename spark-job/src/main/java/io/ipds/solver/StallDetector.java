package io.ipds.solver;

import org.jspecify.annotations.Nullable;

/** Notices a solve whose gap, violation and bound have all stood still for a long time. */
final class StallDetector {
  private static final int PATIENCE = 100;
  private @Nullable Progress mark;

  /** Patience grows with the run, since a first-order method's progress slows as it goes. */
  boolean after(Progress now) {
    if (mark == null
        || Math.abs(now.gap()) < 0.98 * Math.abs(mark.gap())
        || now.violation() < 0.98 * mark.violation()
        || now.lowerBound() - mark.lowerBound()
            > 0.02 * Math.abs(mark.gap()) + 1e-13 * Math.abs(now.lowerBound())) {
      mark = now;
    }
    return now.iteration() - mark.iteration() > Math.max(PATIENCE, mark.iteration() / 2);
  }
}
