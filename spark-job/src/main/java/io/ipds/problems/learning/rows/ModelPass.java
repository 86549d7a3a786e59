package io.ipds.problems.learning.rows;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.loss.Loss;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.Consumer;

/** One read of the rows under a model as it is written: each group's {@link GroupTotals}. */
public record ModelPass(Shared<ModelPass.Model> model) implements Task<Block, GroupTotals[]> {
  /**
   * What the executors need.
   *
   * @param coefficients in original units
   * @param fill what an empty cell of each numeric column stands for
   */
  public record Model(
      Loss loss, FeatureMap features, double[] coefficients, double[] fill, GroupIndex groups)
      implements Serializable {}

  @Override
  public GroupTotals[] run(Iterator<Block> blocks) {
    return run(blocks, losses -> {});
  }

  /** Also passes on each block's losses, in a buffer that is then reused. */
  public GroupTotals[] run(Iterator<Block> blocks, Consumer<double[]> eachBlocksLosses) {
    Model written = model.get();
    GroupTotals[] totals = new GroupTotals[written.groups().count()];
    Arrays.setAll(totals, g -> new GroupTotals());
    PreciseScores scores =
        new PreciseScores(written.features(), written.coefficients(), written.fill());
    RowBuffers rows = new RowBuffers();
    while (blocks.hasNext()) {
      Block block = blocks.next();
      scores.score(block);
      scores.evaluate(written.loss(), block, rows);
      int[][] groups = written.groups().ofSegments(block.segments);
      for (int s = 0, from = 0; s < groups.length; from = block.segments.end[s++]) {
        GroupTotals segment = sum(block, written.loss(), scores, rows, from, block.segments.end[s]);
        for (int group : groups[s]) {
          totals[group].add(segment);
        }
      }
      eachBlocksLosses.accept(rows.loss);
    }
    return totals;
  }

  private static GroupTotals sum(
      Block block, Loss loss, PreciseScores scores, RowBuffers rows, int from, int to) {
    GroupTotals totals = new GroupTotals();
    double[] weights = block.weights();
    for (int i = from; i < to; i++) {
      double weight = weights[i];
      double lossError = scores.lossError(loss, rows, i);
      totals.weight.add(weight);
      totals.loss.addProduct(weight, rows.loss[i]);
      totals.score.addProduct(weight, scores.high[i]).addProduct(weight, scores.low[i]);
      totals.lossError += weight * lossError;
      totals.lowestScore = Math.min(totals.lowestScore, scores.high[i]);
      totals.highestScore = Math.max(totals.highestScore, scores.high[i]);
      totals.worstLossError = Math.max(totals.worstLossError, lossError);
      if (loss.classifies()) {
        totals.confusion.add(scores.outcome(block, i), weight, scores.isUndecided(i));
      }
    }
    totals.scoreError = totals.weight.value() * scores.error;
    return totals;
  }

  @Override
  public GroupTotals[] merge(GroupTotals[] earlier, GroupTotals[] later) {
    for (int g = 0; g < earlier.length; g++) {
      earlier[g].add(later[g]);
    }
    return earlier;
  }

  @Override
  public long returned() {
    return 16L * model.get().groups().count();
  }
}
