package io.ipds.problems.learning.pass;

import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.TangentSizes;

/**
 * How one task turns a block into its rows' losses, and weights on those rows into a gradient. A
 * loss sees one number for each row: its score, or its margin where each class has a score.
 */
sealed interface Scorer permits SingleScorer, ClassScorer {
  static Scorer of(Pass pass) {
    return pass.loss().hasClassScores() ? new ClassScorer(pass) : new SingleScorer(pass);
  }

  RowBuffers rows();

  /** Scores some rows under the pass's coefficients, and evaluates their losses. */
  void read(BlockMatrix matrix, int from, int to);

  /** All scores of the block that was just read whole, in a new array. */
  double[] storedScores(int rows);

  /** Evaluates the losses at from + length (to - from), between two {@link #storedScores}. */
  void readStored(BlockMatrix matrix, double[] from, double length, double[] to);

  /** What row i's loss would gain along its tangent, on the way to these stored scores. */
  double change(int i, double[] stored);

  /**
   * Adds to the first {@code count} targets the sum of weight[i] times the gradient of row i's
   * score or margin.
   */
  void gather(BlockMatrix matrix, double[] weight, int from, int to, double[][] targets, int count);

  /** The sums over some evaluated rows, each with a weight and a multiplier. */
  TangentSizes tangents(double[] weight, double[] q, int from, int to);
}
