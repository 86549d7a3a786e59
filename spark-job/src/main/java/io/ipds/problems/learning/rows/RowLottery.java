package io.ipds.problems.learning.rows;

import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import java.io.Serializable;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Gives each row a ticket between 0 and 1, by a seeded hash of its number in the input. So it
 * depends neither on the row's cells, nor on how the input is partitioned.
 */
public record RowLottery(long seed, long[] partitionStarts) implements Serializable {
  /** Lotteries for different purposes are independent. */
  public static RowLottery of(String purpose, long seed, DataStatistics statistics) {
    return new RowLottery(mix(mix(seed) + purpose.hashCode()), statistics.partitionStarts());
  }

  public double ticket(Block block, int i) {
    return (mix(seed + 0x9e3779b97f4a7c15L * block.rowNumber(i, partitionStarts)) >>> 11) * 0x1p-53;
  }

  /** One for a whole block that has rows, independent of theirs. */
  private double ticketOfBlock(Block block) {
    return new RowLottery(mix(seed), partitionStarts).ticket(block, 0);
  }

  /** SplitMix64's hash. It is written out because stored results depend on its every bit. */
  private static long mix(long value) {
    long once = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    long twice = (once ^ (once >>> 27)) * 0x94d049bb133111ebL;
    return twice ^ (twice >>> 31);
  }

  /** The rows whose ticket is below the share. */
  public Shards<Block> drawn(Shards<Block> blocks, double share) {
    return side(blocks, 0, share, true);
  }

  public Shards<Block> others(Shards<Block> blocks, double share) {
    return side(blocks, 0, share, false);
  }

  /**
   * The rows whose ticket is at least {@code from} and below {@code to}, or else all the others.
   */
  public Shards<Block> side(Shards<Block> blocks, double from, double to, boolean inside) {
    return blocks.map(
        block ->
            block.subset(
                IntStream.range(0, block.rows)
                    .filter(i -> (ticket(block, i) >= from && ticket(block, i) < to) == inside)
                    .toArray(),
                !inside));
  }

  /**
   * A sample of a block, with each row's weight divided by its chance. Only the share {@code
   * ofBlock} of the blocks is drawn from, so no row's chance may exceed that.
   */
  public Block sample(Block block, double ofBlock, IntToDoubleFunction chanceOfRow) {
    int[] kept =
        IntStream.range(0, block.rows > 0 && ticketOfBlock(block) < ofBlock ? block.rows : 0)
            .filter(i -> ticket(block, i) * ofBlock < chanceOfRow.applyAsDouble(i))
            .toArray();
    return block.subset(
        kept,
        Doubles.of(kept.length, k -> block.weights()[kept[k]] / chanceOfRow.applyAsDouble(kept[k])),
        false);
  }
}
