package io.ipds.problems.learning.rates.search;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.RowLottery;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.Settings;
import java.io.Serializable;
import java.util.Arrays;

/**
 * Draws rows for a search to try its starts on. A row's weight is divided by its chance, so the
 * sample's rates estimate those of all rows.
 *
 * @param chances by {@link RateCell#number}: the least chance of the cell's rows
 * @param blockChance that a block is drawn from at all
 */
record RateSample(
    Shared<BlockLayout> layout,
    RowLottery lottery,
    double least,
    double[] chances,
    double blockChance)
    implements Serializable {
  /**
   * A block costs time in every pass however few rows it has, so about this many are drawn from.
   */
  private static final int BLOCKS = 64;

  /**
   * About {@code rows} rows, and more of any cell that would get few. They are in the driver,
   * unless they are too large for it. The result keeps the statistics of all rows, and must be
   * closed.
   */
  static TrainingSet of(TrainingSet all, RateSums cells, double rows, long seed) {
    DataStatistics statistics = all.statistics();
    // The small cells add at most as many rows again.
    double rowsOfCell = rows / Math.max(16, cells.cells.size());
    double[] chances = new double[2 * all.groups().count()];
    cells.cells.forEach((number, cell) -> chances[number] = rowsOfCell / Math.max(1, cell.rows));
    double share = rows / statistics.rows();
    RateSample sample =
        new RateSample(
            all.layout(),
            RowLottery.of("search", seed, statistics),
            share,
            chances,
            Math.min(1, Math.max(4 * share, (double) BLOCKS / statistics.blocks())));
    Shards<Block> blocks =
        all.blocks()
            .map(sample::drawFrom)
            .place(Settings.Placement.AUTO, (long) (2 * share * statistics.bytes()));
    return new TrainingSet(blocks, statistics, blocks.share(all.layout().get()));
  }

  private Block drawFrom(Block block) {
    int[][] groups = layout.get().groups().ofSegments(block.segments);
    double[] ofRow = new double[block.rows];
    for (int s = 0, i = 0; s < groups.length; s++) {
      double ofNegative = chance(groups[s], false);
      double ofPositive = chance(groups[s], true);
      for (; i < block.segments.end[s]; i++) {
        ofRow[i] = block.label[i] > 0 ? ofPositive : ofNegative;
      }
    }
    return lottery.sample(block, blockChance, i -> ofRow[i]);
  }

  private double chance(int[] groups, boolean positive) {
    return Math.min(
        blockChance,
        Arrays.stream(groups)
            .mapToDouble(group -> chances[RateCell.number(group, positive)])
            .reduce(least, Math::max));
  }
}
