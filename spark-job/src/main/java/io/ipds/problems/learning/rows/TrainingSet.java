package io.ipds.problems.learning.rows;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;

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

  @Override
  public void close() {
    blocks.close();
  }
}
