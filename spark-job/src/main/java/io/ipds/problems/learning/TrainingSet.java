package io.ipds.problems.learning;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.Census;
import io.ipds.problems.learning.rows.Groups;
import io.ipds.problems.learning.rows.Layout;
import io.ipds.problems.learning.rows.Space;

/** Loaded rows, ready for passes. Closing it frees them. */
public record TrainingSet(Shards<Block> blocks, Census census, Shared<Layout> layout)
    implements AutoCloseable {
  public Space space() {
    return layout.get().space();
  }

  public Groups groups() {
    return layout.get().groups();
  }

  @Override
  public void close() {
    blocks.close();
  }
}
