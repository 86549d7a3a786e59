package io.ipds.solver;

import io.ipds.linalg.Rounded;
import java.io.Serializable;

/**
 * The worst of a point's constraints so far. One whose value is not a number is infinitely
 * violated.
 */
public final class Violations implements Serializable {
  private static final long serialVersionUID = 1;

  private double largest;
  private double excess;

  /** Adds a constraint that must be at most 0, and may exceed that by {@code allowed}. */
  public void add(Rounded value, double allowed) {
    double worst = value.upper();
    if (Double.isNaN(worst)) {
      largest = Double.POSITIVE_INFINITY;
      excess = Double.POSITIVE_INFINITY;
    } else if (worst > 0) {
      largest = Math.max(largest, value.value());
      excess = Math.max(excess, worst / allowed);
    }
  }

  public void addAll(Violations other) {
    largest = Math.max(largest, other.largest);
    excess = Math.max(excess, other.excess);
  }

  /** See {@link Candidate}. */
  double largest() {
    return largest;
  }

  double excess() {
    return excess;
  }
}
