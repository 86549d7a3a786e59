package io.ipds.problems.learning.pass;

import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.RowFunction;
import java.util.Arrays;

/** Evaluates the loss at scores that were stored with a block. It reads no features. */
public final class ScoreLosses {
  private final Pass pass;
  private final Scorer scorer;
  private final RowBuffers rows;

  /** The scores are those of passes like this one. */
  public ScoreLosses(Pass pass) {
    this.pass = pass;
    scorer = Scorer.of(pass);
    rows = scorer.rows();
  }

  /** At from + length (to - from). */
  public void evaluate(Block block, double[] from, double length, double[] to) {
    scorer.readStored(block.matrix(pass.layout().get()), from, length, to);
  }

  public double loss(int i) {
    return rows.loss[i];
  }

  /** What row i's loss would gain along its tangent, on the way to other scores. */
  public double change(int i, double[] scores) {
    return scorer.change(i, scores);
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
