package io.ipds.problems.learning.rates;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.engine.SumTask;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.RowLottery;
import java.util.Arrays;
import java.util.Iterator;
import java.util.stream.IntStream;

/**
 * One read of test rows under a written model: each group's rows by {@link Outcome}. A row is taken
 * with a chance in proportion to its weight, so the counts are those of an unweighted sample.
 */
record TestCounts(Shared<ModelPass.Model> model, RowLottery lottery, double maxWeight)
    implements SumTask<Block> {
  /** By group of the model, its confusion matrix in rows. */
  static double[][] of(Shards<Block> test, ModelPass.Model model, DataStatistics all, long seed) {
    double[] counts =
        test.reduce(
            "test the rates",
            new TestCounts(
                test.share(model), RowLottery.of("weights", seed, all), all.maxWeight()));
    int size = Outcome.ALL.size();
    return IntStream.range(0, model.groups().count())
        .mapToObj(g -> Arrays.copyOfRange(counts, size * g, size * (g + 1)))
        .toArray(double[][]::new);
  }

  @Override
  public double[] run(Iterator<Block> blocks) {
    ModelPass.Model written = model.get();
    double[] counts = new double[Outcome.ALL.size() * written.groups().count()];
    PreciseScores scores =
        new PreciseScores(written.features(), written.coefficients(), written.fill());
    while (blocks.hasNext()) {
      Block block = blocks.next();
      scores.score(block);
      int[][] groups = written.groups().ofSegments(block.segments);
      for (int s = 0, i = 0; s < groups.length; s++) {
        for (; i < block.segments.end[s]; i++) {
          if (lottery.ticket(block, i) < block.weights()[i] / maxWeight) {
            for (int group : groups[s]) {
              counts[Outcome.ALL.size() * group + scores.outcome(block, i).index()]++;
            }
          }
        }
      }
    }
    return counts;
  }
}
