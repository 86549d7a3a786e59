package io.ipds.problems.learning.rows;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.problems.learning.loss.Loss;

/** Loaded rows as one spec scales and groups them. Closing it frees that, and not the rows. */
public record TrainingSet(
    Shards<Block> blocks, DataStatistics statistics, Shared<BlockLayout> layout)
    implements AutoCloseable {
  public FeatureScaling scaling() {
    return layout.get().scaling();
  }

  public GroupIndex groups() {
    return layout.get().groups();
  }

  /** Coefficients in original units, with what a pass needs to score these rows by them. */
  public ModelPass.Model model(Loss loss, double[] coefficients) {
    return new ModelPass.Model(
        loss,
        scaling().features(),
        coefficients,
        statistics.numericMeans(),
        groups(),
        scaling().classes,
        scaling().b0());
  }

  @Override
  public void close() {
    blocks.close();
  }
}
