package io.ipds.problems.learning.rates;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.RowLottery;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;

/**
 * Divides the training rows between the fit and the test of {@code confidence}. Where weights are
 * counts, each of a row's units goes to the test with the same chance, so a row may be on both
 * sides.
 *
 * @param share the test's
 */
public record TestSplit(RowLottery lottery, double share, boolean splitsUnits)
    implements Serializable {
  /** Binomial tails take time that grows with the count, and lose digits. */
  private static final double MAX_UNITS = 1e11;

  /** The split that a spec asks for. It refuses counts that are not whole numbers. */
  public static TestSplit of(
      LearningSpec spec, long seed, Shards<Block> blocks, DataStatistics statistics) {
    if (spec.weightsAreCounts()) {
      requireCounts(blocks, statistics);
    }
    return new TestSplit(
        lottery(seed, statistics),
        TestPower.bestShare(spec.confidence().orElseThrow()),
        spec.weightsAreCounts());
  }

  /** That of the results that state no share, which release 8228ea8 wrote. */
  public static TestSplit ofUnstatedShare(long seed, DataStatistics statistics) {
    return new TestSplit(lottery(seed, statistics), 0.3, false);
  }

  private static RowLottery lottery(long seed, DataStatistics statistics) {
    return RowLottery.of("confidence", seed, statistics);
  }

  private static void requireCounts(Shards<Block> blocks, DataStatistics statistics) {
    double fraction = fractionalWeight(blocks);
    if (fraction > 0) {
      throw new Refusal(
          "weight-is-count: a row has the weight "
              + fraction
              + ", and a count must be a whole number: correct the weight column, or remove weight-is-count");
    }
    if (statistics.label().weight() > MAX_UNITS) {
      throw new Refusal(
          "weight-is-count: the weights add up to over "
              + (long) MAX_UNITS
              + ", too many rows for the test of confidence: check that they are counts, or remove confidence");
    }
  }

  /** The largest weight that is not a whole number, or 0 if all are. It reads no features. */
  static double fractionalWeight(Shards<Block> blocks) {
    return blocks.reduce("check that the weights are counts", new LargestFraction());
  }

  private record LargestFraction() implements Task<Block, Double> {
    @Override
    public Double run(Iterator<Block> blocks) {
      double largest = 0;
      while (blocks.hasNext()) {
        Block block = blocks.next();
        largest =
            Arrays.stream(block.weights(), 0, block.rows)
                .filter(weight -> weight != Math.rint(weight))
                .reduce(largest, Math::max);
      }
      return largest;
    }

    @Override
    public Double merge(Double earlier, Double later) {
      return Math.max(earlier, later);
    }
  }

  public Shards<Block> fitRows(Shards<Block> blocks) {
    return splitsUnits ? blocks.map(block -> side(block, false)) : lottery.others(blocks, share);
  }

  public Shards<Block> testRows(Shards<Block> blocks) {
    return splitsUnits ? blocks.map(block -> side(block, true)) : lottery.drawn(blocks, share);
  }

  private Block side(Block block, boolean ofTest) {
    int[] kept = new int[block.rows];
    double[] weights = new double[block.rows];
    int count = 0;
    for (int i = 0; i < block.rows; i++) {
      long units = (long) block.weights()[i];
      long tested = Binomial.draw(units, share, lottery.ticket(block, i));
      long own = ofTest ? tested : units - tested;
      if (own > 0) {
        weights[count] = (double) own;
        kept[count++] = i;
      }
    }
    return block.subset(Arrays.copyOf(kept, count), Arrays.copyOf(weights, count), !ofTest);
  }
}
