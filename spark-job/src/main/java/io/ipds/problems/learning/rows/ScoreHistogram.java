package io.ipds.problems.learning.rows;

import io.ipds.engine.Shared;
import io.ipds.engine.SumTask;
import java.util.Iterator;

/**
 * One read of the rows: the weight of the negative rows in each of the {@link ScoreBins}, and then
 * that of the positive ones.
 */
public record ScoreHistogram(Shared<BlockLayout> layout, double[] coefficients)
    implements SumTask<Block> {
  /** Takes a model in original units. */
  public static double[] of(TrainingSet data, double[] model) {
    return data.blocks()
        .reduce(
            "calibrate the probabilities",
            new ScoreHistogram(
                data.layout(), data.scaling().forScoring(data.scaling().fromOriginal(model))));
  }

  @Override
  public double[] run(Iterator<Block> blocks) {
    double[] histogram = new double[2 * ScoreBins.COUNT];
    double[] scores = new double[Block.MAX_ROWS];
    double[] scratch = new double[layout.get().scaling().means.length];
    blocks.forEachRemaining(
        block -> {
          block.matrix(layout.get()).score(coefficients, 0, block.rows, scores, scratch);
          for (int i = 0; i < block.rows; i++) {
            histogram[(block.label[i] > 0 ? ScoreBins.COUNT : 0) + ScoreBins.of(scores[i])] +=
                block.weights()[i];
          }
        });
    return histogram;
  }

  @Override
  public long carried() {
    return coefficients.length;
  }
}
