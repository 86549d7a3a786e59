package io.ipds.problems.learning.rows;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;

/** Loaded rows, ready for passes. Closing it frees them. */
public record TrainingSet(
    Shards<Block> blocks, DataStatistics statistics, Shared<BlockLayout> layout)
    implements AutoCloseable {
  public FeatureScaling scaling() {
    return layout.get().scaling();
  }

  public GroupIndex groups() {
    return layout.get().groups();
  }

  @Override
  public void close() {
    blocks.close();
  }
}
