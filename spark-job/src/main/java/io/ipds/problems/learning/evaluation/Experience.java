package io.ipds.problems.learning.evaluation;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.RowLottery;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;

/**
 * The actual and the expected totals of a count or an amount, by the predicted rate and by the
 * cells of some terms. A row's exposure is its weight, times the exposure column if the model has
 * one.
 */
public final class Experience implements Serializable {
  /** The columns of every bin. */
  public static final int EXPOSURE = 0;

  public static final int ACTUAL = 1;
  public static final int EXPECTED = 2;

  /** Of the actual total, as the squared residuals estimate it. */
  public static final int VARIANCE = 3;

  /** Larger data is sampled, so that the report costs a small part of a pass. */
  public static final int MAX_ROWS = 300_000;

  /** A text column with more levels than this cannot be broken down. */
  public static final int MAX_BINS = 2048;

  private static final long serialVersionUID = 1;

  private final ValueHistogram byRate = histogram();
  private final Map<String, ValueHistogram> byTerm = new HashMap<>();

  /**
   * The cells of a term are binned in the rows where its term for empty cells, if any, has no
   * level.
   */
  public record Binned(String term, Optional<String> emptyCells) {}

  private static ValueHistogram histogram() {
    return new ValueHistogram(MAX_BINS, VARIANCE + 1);
  }

  /** One round. */
  public static Experience of(
      Shards<Block> blocks, DataStatistics statistics, ModelPass.Model model, List<Binned> terms) {
    Map<String, String> emptyCells = new HashMap<>();
    for (Binned binned : terms) {
      emptyCells.put(binned.term(), binned.emptyCells().orElse(""));
      binned.emptyCells().ifPresent(name -> emptyCells.put(name, ""));
    }
    return blocks.reduce(
        "compare the actual totals with the expected",
        new Count(
            blocks.share(model),
            emptyCells,
            RowLottery.of("report", 0, statistics),
            Math.min(1, (double) MAX_ROWS / statistics.rows())));
  }

  /** By the prediction for one unit of exposure. */
  public List<ValueHistogram.Bin> byRate() {
    return byRate.bins();
  }

  /** By a term's cell, as {@link TermCells} reads it. */
  public List<ValueHistogram.Bin> byCell(String term) {
    return byTerm.containsKey(term) ? byTerm.get(term).bins() : List.of();
  }

  private ValueHistogram of(String term) {
    return byTerm.computeIfAbsent(term, name -> histogram());
  }

  /**
   * {@code emptyCells} has every term to read, with the name of its term for empty cells, or "".
   */
  private record Count(
      Shared<ModelPass.Model> shared,
      Map<String, String> emptyCells,
      RowLottery lottery,
      double chance)
      implements Task<Block, Experience> {
    @Override
    public Experience run(Iterator<Block> blocks) {
      ModelPass.Model model = shared.get();
      PreciseScores scores =
          new PreciseScores(model.features(), model.coefficients(), model.fill());
      Map<String, TermCells> readers =
          TermCells.of(model.features(), emptyCells.keySet(), model.fill());
      Experience found = new Experience();
      while (blocks.hasNext()) {
        Block block = chance < 1 ? lottery.sample(blocks.next(), 1, i -> chance) : blocks.next();
        double[][] amounts = amounts(block, scores.rounded(block), model);
        for (double[] row : amounts) {
          found.byRate.add(row[EXPECTED] / row[EXPOSURE], row);
        }
        readers.forEach(
            (term, reader) -> {
              IntToDoubleFunction cell = reader.in(block);
              TermCells ofEmpty = readers.get(Objects.requireNonNull(emptyCells.get(term)));
              IntToDoubleFunction empty = ofEmpty == null ? null : ofEmpty.in(block);
              ValueHistogram sums = found.of(term);
              for (int i = 0; i < block.rows; i++) {
                if (empty == null || empty.applyAsDouble(i) == model.features().size()) {
                  sums.add(cell.applyAsDouble(i), amounts[i]);
                }
              }
            });
      }
      return found;
    }

    private static double[][] amounts(Block block, double[] scores, ModelPass.Model model) {
      Offset offset = model.features().inputs().offset();
      double[][] amounts = new double[block.rows][];
      for (int i = 0; i < block.rows; i++) {
        double weight = block.weights()[i];
        double actual = weight * block.label[i];
        double expected = weight * model.loss().predict(scores[i]);
        amounts[i] =
            new double[] {
              offset != null && offset.exposure() ? weight * Math.exp(block.offset[i]) : weight,
              actual,
              expected,
              (actual - expected) * (actual - expected)
            };
      }
      return amounts;
    }

    @Override
    public Experience merge(Experience earlier, Experience later) {
      earlier.byRate.add(later.byRate);
      later.byTerm.forEach((term, sums) -> earlier.of(term).add(sums));
      return earlier;
    }

    @Override
    public long returned() {
      return 5L * MAX_BINS * (1 + emptyCells.size());
    }
  }
}
