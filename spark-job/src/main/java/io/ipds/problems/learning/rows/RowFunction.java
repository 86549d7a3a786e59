package io.ipds.problems.learning.rows;

/**
 * A function of one row's score and label. Objectives and constraints are its means over groups.
 */
public enum RowFunction {
  LOSS,
  SCORE;

  /** Whether it is linear in the coefficients, so that it has a fixed gradient and no curvature. */
  public boolean isLinear() {
    return this == SCORE;
  }

  public double[] values(RowBuffers rows) {
    return switch (this) {
      case LOSS -> rows.loss;
      case SCORE -> rows.score;
    };
  }

  /** The derivatives in the score. */
  public double[] slopes(RowBuffers rows) {
    return switch (this) {
      case LOSS -> rows.slope;
      case SCORE -> Block.ONES;
    };
  }
}
