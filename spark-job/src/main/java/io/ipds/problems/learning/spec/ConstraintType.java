package io.ipds.problems.learning.spec;

import io.ipds.problems.learning.rows.RowFunction;

/** A convex constraint on each group's mean of a {@link RowFunction}. */
public enum ConstraintType {
  LOSS("loss", RowFunction.LOSS, false),
  SCORE_GAP("score-gap", RowFunction.SCORE, true);

  private final String label;
  private final RowFunction function;
  private final boolean gap;

  ConstraintType(String label, RowFunction function, boolean gap) {
    this.label = label;
    this.function = function;
    this.gap = gap;
  }

  /** The name in a job file. */
  public String label() {
    return label;
  }

  public RowFunction function() {
    return function;
  }

  /**
   * Whether it bounds the distance from the mean of all selected rows, on both sides. That is
   * convex only for a linear function.
   */
  public boolean isGap() {
    return gap;
  }
}
