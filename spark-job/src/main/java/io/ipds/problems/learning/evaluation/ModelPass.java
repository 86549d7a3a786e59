package io.ipds.problems.learning.evaluation;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.rows.WrittenScores;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** One read of the rows under a model as it is written: each group's {@link GroupTotals}. */
public record ModelPass(Shared<ModelPass.Model> model) implements Task<Block, GroupTotals[]> {
  /**
   * What the executors need.
   *
   * @param coefficients in original units
   * @param fill what an empty cell of each numeric column stands for
   * @param classes those that have a score each; empty for a loss of one score
   * @param b0 a constant score near the best, from which the null deviance is found
   */
  public record Model(
      Loss loss,
      FeatureMap features,
      double[] coefficients,
      double[] fill,
      GroupIndex groups,
      List<String> classes,
      double b0)
      implements Serializable {
    public static Model of(TrainingSet data, Loss loss, double[] coefficients) {
      FeatureScaling scaling = data.scaling();
      return new Model(
          loss,
          scaling.features(),
          coefficients,
          data.statistics().numericMeans(),
          data.groups(),
          scaling.classes,
          scaling.b0());
    }

    WrittenScores scores() {
      return loss.hasClassScores()
          ? new PreciseMargins(this, coefficients)
          : new PreciseScores(features, coefficients, fill);
    }
  }

  @Override
  public GroupTotals[] run(Iterator<Block> blocks) {
    return run(blocks, losses -> {});
  }

  /** Also passes on each block's losses, in a buffer that is then reused. */
  public GroupTotals[] run(Iterator<Block> blocks, Consumer<double[]> eachBlocksLosses) {
    Model written = model.get();
    GroupTotals[] totals = new GroupTotals[written.groups().count()];
    Arrays.setAll(totals, g -> new GroupTotals());
    IntStream.range(0, totals.length)
        .filter(g -> !written.groups().isRepeat(g))
        .forEach(g -> totals[g].metrics = Metrics.of(written, g));
    WrittenScores scores = written.scores();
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
          Metrics metrics = totals[group].metrics;
          if (metrics != null) {
            metrics.add(block, scores, rows, from, block.segments.end[s]);
          }
        }
      }
      for (int k = 0; k < block.groupings.length; k++) {
        totals[totals.length - 1]
            .breakdown(k)
            .add(block, block.groupings[k], written.loss(), scores, rows);
      }
      eachBlocksLosses.accept(rows.loss);
    }
    return totals;
  }

  private static GroupTotals sum(
      Block block, Loss loss, WrittenScores scores, RowBuffers rows, int from, int to) {
    GroupTotals totals = new GroupTotals();
    double[] weights = block.weights();
    for (int i = from; i < to; i++) {
      if (!scores.hasLoss(i)) {
        continue;
      }
      double weight = weights[i];
      double lossError = scores.lossError(loss, rows, i);
      totals.weight.add(weight);
      totals.loss.addProduct(weight, rows.loss[i]);
      totals.score.addProduct(weight, scores.high[i]).addProduct(weight, scores.low[i]);
      totals.lossError += weight * lossError;
      totals.lowestScore = Math.min(totals.lowestScore, scores.high[i]);
      totals.highestScore = Math.max(totals.highestScore, scores.high[i]);
      totals.worstLossError = Math.max(totals.worstLossError, lossError);
      if (loss.classifies() && scores instanceof PreciseScores binary) {
        totals.confusion.add(
            binary.outcome(block, i), weight, block.squaredWeight(i), binary.isUndecided(i));
        if (block.cost.length > 0) {
          totals.confusion.addCost(binary.outcome(block, i), weight, block.cost[i]);
        }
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
    int all = earlier.length - 1;
    for (int k = 0; k < later[all].breakdowns.size(); k++) {
      earlier[all].breakdown(k).add(later[all].breakdown(k));
    }
    return earlier;
  }

  @Override
  public long returned() {
    return Math.min(
        4_000_000,
        (model.get().loss().classifies() ? 20_000L : 16L) * model.get().groups().count());
  }
}
