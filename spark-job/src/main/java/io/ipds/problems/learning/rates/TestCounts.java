package io.ipds.problems.learning.rates;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.engine.SumTask;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.RowLottery;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One read of test rows under some written models: each group's rows by {@link Outcome}. A row with
 * a sampling weight is taken with a chance in proportion to it, so the counts are those of an
 * unweighted sample.
 *
 * @param models if there are none, it reads no features, and counts every row as selected
 */
record TestCounts(Shared<BlockLayout> layout, List<Shared<ModelPass.Model>> models, Units units)
    implements SumTask<Block> {
  /** How many independent rows a row counts as. */
  record Units(boolean weightsAreCounts, RowLottery lottery, double maxWeight)
      implements Serializable {
    double of(Block block, int i) {
      double weight = block.weights()[i];
      if (weightsAreCounts) {
        return weight;
      }
      return lottery.ticket(block, i) < weight / maxWeight ? 1 : 0;
    }
  }

  private static final int OUTCOMES = Outcome.ALL.size();

  /** By model and then by group, the confusion matrix in rows. */
  List<double[][]> on(Shards<Block> testRows) {
    double[] counts = testRows.reduce("test the rates", this);
    int groups = layout.get().groups().count();
    return IntStream.range(0, tables())
        .mapToObj(
            m ->
                IntStream.range(m * groups, (m + 1) * groups)
                    .mapToObj(at -> Arrays.copyOfRange(counts, OUTCOMES * at, OUTCOMES * (at + 1)))
                    .toArray(double[][]::new))
        .toList();
  }

  private int tables() {
    return Math.max(1, models.size());
  }

  @Override
  public double[] run(Iterator<Block> blocks) {
    int groupCount = layout.get().groups().count();
    double[] counts = new double[OUTCOMES * groupCount * tables()];
    List<PreciseScores> scores =
        models.stream()
            .map(Shared::get)
            .map(model -> new PreciseScores(model.features(), model.coefficients(), model.fill()))
            .toList();
    while (blocks.hasNext()) {
      Block block = blocks.next();
      scores.forEach(ofModel -> ofModel.score(block));
      int[][] groups = layout.get().groups().ofSegments(block.segments);
      for (int s = 0, i = 0; s < groups.length; s++) {
        for (; i < block.segments.end[s]; i++) {
          double rows = units.of(block, i);
          for (int m = 0; m < tables(); m++) {
            Outcome outcome =
                scores.isEmpty()
                    ? Outcome.of(block.label[i] > 0, true)
                    : scores.get(m).outcome(block, i);
            for (int group : groups[s]) {
              counts[OUTCOMES * (m * groupCount + group) + outcome.index()] += rows;
            }
          }
        }
      }
    }
    return counts;
  }
}
