package io.ipds.problems.learning.drift;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.NumericColumn;
import io.ipds.problems.learning.rows.RowLottery;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * The numeric and sparse cells of some training rows as they were read, before any term fills the
 * empty ones. Which rows are drawn does not depend on their partitioning. {@code verify} draws them
 * again, so stored profiles depend on every rule here.
 */
public final class CellSample {
  /**
   * Chance adds about 9 / rows to the index of ten bins: 0.0005 at the most rows, and 0.005 at the
   * fewest.
   */
  private static final int MOST_ROWS = 20_000;

  private static final int FEWEST_ROWS = 2000;

  /**
   * Between those, a wide table gives as many rows as have this many cells, since the driver sorts
   * them.
   */
  private static final int CELLS = 200_000;

  private final Optional<String> weightColumn;

  /**
   * Each has its weight, then its numeric cells, and then the index and the value of each sparse
   * entry.
   */
  private final List<double[]> rows;

  private final double[] weights;

  /** By numeric column, and over all rows. */
  private final double[] emptyShares;

  private final double effectiveRows;

  /** Draws the rows in one round, or takes all if they are few. */
  public CellSample(
      Shards<Block> asRead,
      DataStatistics statistics,
      Optional<String> weightColumn,
      boolean weightsAreCounts) {
    this.weightColumn = weightColumn;
    int columns = statistics.inputs().numeric().size();
    double total = statistics.label().weight();
    double wanted =
        Doubles.clip(
            CELLS / (1.0 + columns + statistics.longestSparseRow()), FEWEST_ROWS, MOST_ROWS);
    boolean isWhole = statistics.rows() <= wanted;
    rows =
        asRead.reduce(
            "sample the features' distributions",
            new Draw(
                RowLottery.of("distributions", 0, statistics),
                isWhole ? Double.POSITIVE_INFINITY : wanted / total));
    weights = Doubles.of(rows.size(), i -> rows.get(i)[0]);
    emptyShares =
        Doubles.of(
            columns,
            j ->
                statistics.emptyCells(j) == 0
                    ? 0
                    : Math.max(0, 1 - statistics.numeric(j).weight() / total));
    double[] shares = Doubles.times(1 / Doubles.sum(weights), weights);
    effectiveRows = isWhole && weightsAreCounts ? total : 1 / Doubles.dot(shares, shares);
  }

  /** A row's chance is in proportion to its weight, so that a few heavy rows are not missed. */
  private record Draw(RowLottery lottery, double chancePerWeight)
      implements Task<Block, List<double[]>> {
    @Override
    public List<double[]> run(Iterator<Block> blocks) {
      List<double[]> drawn = new ArrayList<>();
      while (blocks.hasNext()) {
        Block block = blocks.next();
        double[] weights = block.weights();
        for (int i = 0; i < block.rows; i++) {
          double chance = weights[i] * chancePerWeight;
          if (lottery.ticket(block, i) < chance) {
            drawn.add(cells(block, i, weights[i] / Math.min(1, chance)));
          }
        }
      }
      return drawn;
    }

    private static double[] cells(Block block, int i, double weight) {
      Block.Sparse sparse = block.sparse;
      int entries = sparse.value.length == 0 ? 0 : sparse.start[i + 1] - sparse.start[i];
      double[] cells = new double[1 + block.numbers.length + 2 * entries];
      int at = 0;
      cells[at++] = weight;
      for (NumericColumn column : block.numbers) {
        cells[at++] = column.cell(i, Double.NaN);
      }
      for (int k = 0; k < entries; k++) {
        cells[at++] = sparse.index[sparse.start[i] + k];
        cells[at++] = sparse.value[sparse.start[i] + k];
      }
      return cells;
    }

    @Override
    public List<double[]> merge(List<double[]> earlier, List<double[]> later) {
      earlier.addAll(later);
      return earlier;
    }
  }

  Optional<String> weightColumn() {
    return weightColumn;
  }

  /** How many rows of equal weight the sample is worth. */
  double effectiveRows() {
    return effectiveRows;
  }

  double emptyShare(int column) {
    return emptyShares[column];
  }

  /** Those of a numeric column, with NaN for an empty cell. */
  WeightedValues numbers(int column) {
    return new WeightedValues(Doubles.of(rows.size(), i -> rows.get(i)[1 + column]), weights);
  }

  /** Those of each of these sparse columns. */
  List<WeightedValues> entries(int[] indices) {
    Map<Integer, double[]> byIndex = new LinkedHashMap<>();
    Arrays.stream(indices).forEach(index -> byIndex.put(index, new double[rows.size()]));
    for (int i = 0; i < rows.size(); i++) {
      double[] cells = rows.get(i);
      for (int at = 1 + emptyShares.length; at < cells.length; at += 2) {
        double[] values = byIndex.get((int) cells[at]);
        if (values != null) {
          values[i] = cells[at + 1];
        }
      }
    }
    return Arrays.stream(indices)
        .mapToObj(index -> new WeightedValues(Objects.requireNonNull(byIndex.get(index)), weights))
        .toList();
  }
}
