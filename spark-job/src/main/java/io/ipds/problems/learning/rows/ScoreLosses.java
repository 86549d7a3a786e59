package io.ipds.problems.learning.rows;

import io.ipds.linalg.Kernels;
import java.util.Arrays;

/** Evaluates the loss at scores that were stored with a block. It reads no features. */
public final class ScoreLosses {
  private final Pass pass;
  private final RowBuffers rows = new RowBuffers();

  /** The scores are those of passes like this one. */
  public ScoreLosses(Pass pass) {
    this.pass = pass;
  }

  /** At from + length (to - from). */
  public void evaluate(Block block, double[] from, double length, double[] to) {
    for (int i = 0; i < block.rows; i++) {
      rows.score[i] = from[i] + length * (to[i] - from[i]);
    }
    rows.evaluate(pass.loss(), block, pass.layout().get().scaling().labelCentre(), 0, block.rows);
  }

  public double loss(int i) {
    return rows.loss[i];
  }

  public double slope(int i) {
    return rows.slope[i];
  }

  /** What the block's losses add to the pass's Lagrangian through its constraints. */
  public double ofConstraints(Block block) {
    int[][] groups = block.matrix(pass.layout().get()).groups;
    double total = 0;
    for (int s = 0, from = 0; s < groups.length; from = block.segments.end[s++]) {
      double factor =
          Arrays.stream(groups[s])
              .filter(g -> g > 0 && pass.plan().function()[g] == RowFunction.LOSS)
              .mapToDouble(g -> pass.plan().factor()[g])
              .sum();
      total +=
          factor == 0
              ? 0
              : factor * Kernels.dot(block.weights(), rows.loss, from, block.segments.end[s]);
    }
    return total;
  }
}
