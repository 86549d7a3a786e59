package io.ipds.problems;

import java.io.Serializable;

/**
 * One constraint at the answer, in the user's units.
 *
 * @param atMost whether the bound is an upper one
 * @param multiplier what the optimum rises by for each unit that the bound is tightened
 */
public record ConstraintValue(
    String name, double value, double bound, boolean atMost, double multiplier)
    implements Serializable {
  /** The room left before the bound; negative when it is broken. */
  public double slack() {
    return atMost ? bound - value : value - bound;
  }
}
