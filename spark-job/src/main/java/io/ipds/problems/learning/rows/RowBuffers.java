package io.ipds.problems.learning.rows;

import io.ipds.problems.learning.loss.Loss;
import java.util.List;

/** Each row's score, and its loss with two derivatives, for the block that a task is reading. */
final class RowBuffers {
  final double[] score = new double[Block.MAX_ROWS];
  final double[] loss = new double[Block.MAX_ROWS];
  final double[] slope = new double[Block.MAX_ROWS];
  final double[] curvature = new double[Block.MAX_ROWS];
  private final double[] label = new double[Block.MAX_ROWS];

  /** Fills the other buffers from the scores, on the rows from {@code from} up to {@code to}. */
  void evaluate(Loss function, Block block, double labelCentre, int from, int to) {
    // Losses work from index 0, so a slice is moved there and back.
    int n = to - from;
    System.arraycopy(block.label, from, label, 0, n);
    for (int i = 0; i < n; i++) {
      label[i] -= labelCentre;
    }
    if (from == 0) {
      function.evaluate(n, score, label, loss, slope, curvature);
      return;
    }
    System.arraycopy(score, from, score, 0, n);
    function.evaluate(n, score, label, loss, slope, curvature);
    for (double[] buffer : List.of(score, loss, slope, curvature)) {
      System.arraycopy(buffer, 0, buffer, from, n);
    }
  }
}
