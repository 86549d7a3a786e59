package io.ipds.problems.learning.evaluation;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.RowLottery;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What some terms read in a random sample of the rows, held in the driver. Rows are drawn one by
 * one, since the blocks of a sorted table are unlike each other.
 */
public final class TermSample {
  private final double[] weights;
  private final Map<String, double[]> byTerm = new HashMap<>();

  private TermSample(List<Term> terms, List<double[]> rows) {
    weights = Doubles.of(rows.size(), i -> rows.get(i)[terms.size()]);
    for (int k = 0; k < terms.size(); k++) {
      int place = k;
      byTerm.put(terms.get(k).name(), Doubles.of(rows.size(), i -> rows.get(i)[place]));
    }
  }

  /**
   * Draws about this many rows in one round, or all if there are no more. Without any term, it
   * reads nothing.
   */
  public static TermSample draw(
      Shards<Block> blocks,
      DataStatistics statistics,
      FeatureMap features,
      Set<String> termNames,
      int rows) {
    if (termNames.isEmpty()) {
      return new TermSample(List.of(), List.of());
    }
    return new TermSample(
        terms(features).filter(term -> termNames.contains(term.name())).toList(),
        blocks.reduce(
            "sample rows for the report",
            new Draw(
                blocks.share(features),
                Set.copyOf(termNames),
                statistics.numericMeans(),
                RowLottery.of("report", 0, statistics),
                (double) rows / statistics.rows())));
  }

  private static Stream<Term> terms(FeatureMap features) {
    return Stream.concat(
        features.inputs().numericTerms().stream(), features.inputs().codedTerms().stream());
  }

  /** Not to be changed, like {@link #cells}. */
  public double[] weights() {
    return weights;
  }

  /** Each row's, as {@link TermCells} reads it. */
  public double[] cells(Term term) {
    return Objects.requireNonNull(byTerm.get(term.name()));
  }

  /** Gives each drawn row as its cells, in the order of the feature map, and then its weight. */
  private record Draw(
      Shared<FeatureMap> features,
      Set<String> termNames,
      double[] means,
      RowLottery lottery,
      double share)
      implements Task<Block, List<double[]>> {
    @Override
    public List<double[]> run(Iterator<Block> blocks) {
      List<TermCells> columns =
          new ArrayList<>(TermCells.of(features.get(), termNames, means).values());
      columns.add(block -> i -> block.weights()[i]);
      List<double[]> rows = new ArrayList<>();
      blocks.forEachRemaining(
          block -> {
            int[] drawn =
                IntStream.range(0, block.rows)
                    .filter(i -> lottery.ticket(block, i) < share)
                    .toArray();
            double[][] cells = new double[drawn.length][columns.size()];
            for (int k = 0; k < columns.size() && drawn.length > 0; k++) {
              IntToDoubleFunction column = columns.get(k).in(block);
              for (int r = 0; r < drawn.length; r++) {
                cells[r][k] = column.applyAsDouble(drawn[r]);
              }
            }
            rows.addAll(Arrays.asList(cells));
          });
      return rows;
    }

    @Override
    public List<double[]> merge(List<double[]> earlier, List<double[]> later) {
      earlier.addAll(later);
      return earlier;
    }
  }
}
