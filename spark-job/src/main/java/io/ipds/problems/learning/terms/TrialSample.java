package io.ipds.problems.learning.terms;

import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.RowLottery;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;

/**
 * The rows of the trial fits, both where the data is and in the driver. They are the objective's
 * rows, or a sample of those in which a rare class gets more than its share. A row's weight is
 * divided by its chance. Closing it frees them.
 */
final class TrialSample implements AutoCloseable {
  private static final double MAX_ROWS = 150_000;
  private static final double MAX_CELLS = 1.5e7;
  private static final double MIN_ROWS = 5000;
  private static final double HELD_OUT = 0.2;

  /** The rarer of two classes has at least this share of a sample, if it has the rows. */
  private static final double SHARE_OF_A_RARE_CLASS = 0.25;

  /**
   * A block costs time in every round however few rows it has, so about this many are drawn from.
   */
  private static final double BLOCKS = 1000;

  final Shards<Block> shards;

  /** In the order of the shards, without the empty ones. The arrays below follow them. */
  final List<Block> blocks;

  final int rows;
  final double[] weight;

  /** Each row's weight, or 0 if the trials hold it out. */
  final double[] fitWeight;

  /** Each row's chance of being drawn. */
  final double[] chance;

  final long[] partitionStarts;

  /** Draws from the selection of this number, and expands the terms of {@code inputs}. */
  private record Draw(
      int selection,
      RowLottery lottery,
      double ofBlock,
      double ofPositive,
      double ofOther,
      Inputs inputs,
      CellFill fill)
      implements Serializable {
    double chance(double label) {
      return label > 0 ? ofPositive : ofOther;
    }

    Block from(Block block) {
      double[] selected = block.shares(selection, 1);
      return lottery
          .sample(block, ofBlock, i -> selected[i] > 0 ? chance(block.label[i]) : 0)
          .withTerms(inputs, fill);
    }
  }

  /** {@code inputs} may add coded terms to the columns. */
  TrialSample(TermChoice.Rows all, Loss loss, Inputs inputs, long seed) {
    DataStatistics statistics = all.statistics();
    partitionStarts = statistics.partitionStarts();
    double wanted =
        Doubles.clip(
            MAX_CELLS / (1 + inputs.numeric().size() + inputs.codedTerms().size()),
            MIN_ROWS,
            MAX_ROWS);
    double share = Math.min(1, wanted / statistics.selectedRows(all.objective()));
    double positives =
        loss.labels() == LabelCoding.SIGN ? (1 + statistics.label().mean()) / 2 : 0.5;
    double ofPositive = Math.min(1, share * Math.max(1, SHARE_OF_A_RARE_CLASS / positives));
    double ofOther = Math.min(1, share * Math.max(1, SHARE_OF_A_RARE_CLASS / (1 - positives)));
    Draw draw =
        new Draw(
            all.objective(),
            RowLottery.of("terms", seed, statistics),
            Math.min(1, Math.max(Math.max(ofPositive, ofOther), BLOCKS / statistics.blocks())),
            ofPositive,
            ofOther,
            inputs,
            new CellFill(statistics.numericMeans(), true));
    shards = all.blocks().map(draw::from);
    blocks =
        shards.loading(
            () ->
                shards.collect(
                    "sample the rows for the terms",
                    (block, found) -> {
                      if (block.rows > 0) {
                        found.accept(block);
                      }
                    }));
    rows = blocks.stream().mapToInt(Block::rows).sum();
    weight = column(block -> i -> block.weights()[i]);
    chance = column(block -> i -> draw.chance(block.label[i]));
    RowLottery trials = RowLottery.of("trials", seed, statistics);

    fitWeight = column(block -> i -> trials.ticket(block, i) < HELD_OUT ? 0 : block.weights()[i]);
  }

  /** A number for each row. */
  double[] column(Function<Block, IntToDoubleFunction> ofBlock) {
    double[] column = new double[rows];
    int at = 0;
    for (Block block : blocks) {
      IntToDoubleFunction ofRow = ofBlock.apply(block);
      for (int i = 0; i < block.rows; i++) {
        column[at++] = ofRow.applyAsDouble(i);
      }
    }
    return column;
  }

  /** A code for each row. */
  int[] codes(Function<Block, int[]> ofBlock) {
    return blocks.stream().map(ofBlock).flatMapToInt(Arrays::stream).toArray();
  }

  @Override
  public void close() {
    shards.close();
  }
}
