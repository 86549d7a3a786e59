package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.loss.SmoothedKink;

/**
 * The multipliers that a block's rows would have under a kinked loss, had they followed the linear
 * model of each step. Hessians go by them, as in the primal-dual Newton method of Chan, Golub and
 * Mulet, and that saves most of the passes. No bound depends on them, so they are kept beside the
 * cached block and begin anew if it is lost.
 */
public final class TrackedMultipliers {
  /** A tracked multiplier goes at most this share of the way to a bound in one step. */
  private static final double TO_BOUNDARY = 0.99;

  private final double[] tracked;

  /**
   * The last step's model of a row's multiplier is base + stiffness * residual. Empty until there
   * is one.
   */
  private double[] base = new double[0];

  private final double[] stiffness;

  TrackedMultipliers(int rows) {
    tracked = new double[rows];
    stiffness = new double[rows];
  }

  /**
   * Replaces the curvatures of a block that was just evaluated whole. A step that only {@code
   * shortens} the last leaves the multipliers where that one took them, which tells the Hessian of
   * the rows in its way.
   */
  public synchronized void follow(SmoothedKink kink, RowBuffers rows, boolean shortens) {
    boolean isFirst = base.length == 0;
    base = isFirst ? new double[tracked.length] : base;
    double lowest = kink.exact().lowestMultiplier();
    double highest = kink.exact().highestMultiplier();
    for (int i = 0; i < tracked.length; i++) {
      double residual = kink.exact().residual(rows.score[i], rows.label[i]);
      double multiplier = kink.multiplier(rows.slope[i], rows.label[i]);
      if (isFirst) {
        tracked[i] = multiplier;
      } else if (!shortens && Double.isFinite(base[i] + residual)) {
        tracked[i] =
            Doubles.clip(
                base[i] + stiffness[i] * residual,
                tracked[i] + TO_BOUNDARY * (lowest - tracked[i]),
                tracked[i] + TO_BOUNDARY * (highest - tracked[i]));
      }
      stiffness[i] = kink.stiffness(residual, tracked[i]);
      base[i] = multiplier - stiffness[i] * residual;
      rows.curvature[i] = stiffness[i];
    }
  }
}
