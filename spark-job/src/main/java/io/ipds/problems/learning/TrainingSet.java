package io.ipds.problems.learning;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;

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
