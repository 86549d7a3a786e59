package io.ipds.problems.learning.load;

import io.ipds.data.RowCondition;
import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Block;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * How to pack the rows of a prepared frame. Every name is one of its columns.
 *
 * @param label empty if new rows have none
 * @param weight empty if there is none
 * @param positive empty if the usual spellings apply
 * @param groupings the {@code by} lists whose groups are kept for every row
 * @param endsBlocksWithBatches whether a block ends where a batch does. Saved row multipliers fit
 *     only the blocks that they were saved with, so this must stay as it is for each kind of table
 * @param isForNewRows whether a row without a label is kept, and one that lacks its weight or its
 *     offset is dropped
 */
record PackingPlan(
    String label,
    String positive,
    String weight,
    CostColumns costs,
    Loss loss,
    Inputs inputs,
    List<Filter> selections,
    List<List<String>> groupings,
    boolean sortsByLabel,
    boolean endsBlocksWithBatches,
    Source.Missing missing,
    boolean isForNewRows,
    EarlyLimits limits)
    implements Scan.Packers<Block> {

  /**
   * A selection: its place in the job, its condition, or null since an Optional cannot be
   * serialized, and its {@code by} columns. One that is not read selects no row.
   */
  record Filter(String key, @Nullable RowCondition condition, List<String> by, boolean isRead)
      implements Serializable {
    Filter withBy(List<String> columns) {
      return new Filter(key, condition, columns, isRead);
    }
  }

  @Override
  public Scan.Packer<Block> open(int partition, StructType columns, Consumer<Block> output) {
    return new BlockPacker(this, partition, columns, output);
  }

  /** As many rows as keep a block within a processor's cache; a power of two, like a batch. */
  int blockRows() {
    return Math.max(
        256,
        Math.min(Block.MAX_ROWS, Integer.highestOneBit((1 << 18) / (1 + inputs.numeric().size()))));
  }

  /** Whether a label between 0 and 1 is a proportion, and not the name of a class. */
  boolean takesProportions() {
    return positive.isEmpty() && Proportions.areTakenBy(loss);
  }
}
