package io.ipds.problems.learning.rows;

import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.Loss;

/**
 * What a loss sees of each row of a block under a model as it is written: its score, or its margin
 * among classes.
 */
public abstract class WrittenScores {
  /** A row's score is the sum of these two. */
  public final double[] high = new double[Block.MAX_ROWS];

  public final double[] low = new double[Block.MAX_ROWS];

  /** A bound on the error of each of the current block's scores. */
  public double error;

  private final double[] zeros = new double[Block.MAX_ROWS];

  public abstract void score(Block block);

  /** False for a row of a class that the model lacks. */
  public boolean hasLoss(int i) {
    return true;
  }

  /**
   * Fills the buffers with each row's loss and slope. For a loss of the residual, their score is
   * the residual.
   */
  public final void evaluate(Loss loss, Block block, RowBuffers rows) {
    boolean ofResidual = loss.isOfResidual();
    for (int i = 0; i < block.rows; i++) {
      double label = ofResidual ? block.label[i] : 0;
      double difference = high[i] - label;
      double taken = difference - high[i];
      rows.score[i] = difference + (low[i] + ((high[i] - (difference - taken)) - (label + taken)));
    }
    loss.evaluate(
        block.rows,
        rows.score,
        ofResidual ? zeros : block.label,
        rows.loss,
        rows.slope,
        rows.curvature);
  }

  /** A bound on the error of a loss that {@link #evaluate} gave. */
  public final double lossError(Loss loss, RowBuffers rows, int i) {
    double moved =
        error
            + Rounded.afterOperations(8)
                * (Math.abs(rows.score[i]) + (loss.isOfResidual() ? 0 : 1));
    // A score that is a little off may lie on the other side of a kink.
    double slope = loss instanceof KinkedLoss ? loss.maxSlope() : Math.abs(rows.slope[i]);
    return loss.relativeError() * rows.loss[i]
        + loss.absoluteError()
        + moved * (2 * slope + moved * rows.curvature[i]);
  }
}
