package io.ipds.problems.learning.risk;

import java.io.Serializable;

/** A smoothed risk, with the threshold at which it is evaluated. */
public record Smoothing(SmoothedRisk risk, double threshold) implements Serializable {
  /** The plain mean. */
  public static final Smoothing NONE = new Smoothing(new SmoothedRisk.Uniform(), 0);
}
