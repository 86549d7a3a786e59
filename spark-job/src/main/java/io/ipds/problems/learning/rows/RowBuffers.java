package io.ipds.problems.learning.rows;

import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.SmoothedKink;
import java.util.List;

/** Each row's score, and its loss with two derivatives, for the block that a task is reading. */
public final class RowBuffers {
  public final double[] score = new double[Block.MAX_ROWS];
  public final double[] loss = new double[Block.MAX_ROWS];
  public final double[] slope = new double[Block.MAX_ROWS];
  public final double[] curvature = new double[Block.MAX_ROWS];

  /** See {@link TangentSizes#slack}. */
  private final double[] slack = new double[Block.MAX_ROWS];

  /** As the loss sees it: less the labels' centre. */
  public final double[] label = new double[Block.MAX_ROWS];

  /** See {@link BlockMatrix#residualSizes}. */
  private double[] residualSizes = new double[0];

  /** Fills the other buffers from the scores, on the rows from {@code from} up to {@code to}. */
  public void evaluate(Loss function, Block block, double labelCentre, int from, int to) {
    // Losses work from index 0, so a slice is moved there and back.
    int n = to - from;
    System.arraycopy(block.label, from, label, 0, n);
    for (int i = 0; i < n; i++) {
      label[i] -= labelCentre;
    }
    System.arraycopy(score, from, score, 0, n);
    function.evaluate(n, score, label, loss, slope, curvature);
    if (function instanceof SmoothedKink kink) {
      for (int i = 0; i < n; i++) {
        slack[i] = loss[i] - kink.line(score[i], label[i], slope[i]);
      }
    }
    if (from > 0) {
      for (double[] buffer : List.of(score, label, loss, slope, curvature, slack)) {
        System.arraycopy(buffer, 0, buffer, from, n);
      }
    }
  }

  /** The same for the solver's pass, whose labels are centred. */
  public void evaluate(Loss function, BlockMatrix matrix, int from, int to) {
    residualSizes = matrix.residualSizes;
    evaluate(function, matrix.block, matrix.scaling.labelCentre(), from, to);
  }

  /**
   * The sums over some evaluated rows, each with a weight and a multiplier, as for a loss of one
   * score.
   */
  public TangentSizes tangents(double[] weight, double[] q, int from, int to, int scores) {
    double mass = 0;
    double squares = 0;
    double sizes = 0;
    double slacks = 0;
    for (int i = from; i < to; i++) {
      double size = q[i] * Math.abs(slope[i]);
      mass += weight[i];
      squares += weight[i] * size * size;
      sizes += weight[i] * size;
      slacks += weight[i] * q[i] * slack[i];
    }
    TangentSizes sums = new TangentSizes(scores);
    sums.weight = mass;
    sums.squaredSlopes = squares;
    sums.absoluteSlopes[0] = sizes;
    sums.slack = slacks;
    for (int i = from; i < to && residualSizes.length > 0; i++) {
      sums.residualTerms += weight[i] * q[i] * Math.abs(slope[i]) * residualSizes[i];
    }
    return sums;
  }
}
