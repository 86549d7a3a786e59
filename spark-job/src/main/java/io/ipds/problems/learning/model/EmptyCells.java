package io.ipds.problems.learning.model;

import io.ipds.data.Names;
import io.ipds.problems.learning.features.EmptyCell;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.util.AccumulatorV2;

/** Counts the empty cells in each of a model's columns, while the executors score the rows. */
final class EmptyCells extends AccumulatorV2<Row, long[]> {
  private static final long serialVersionUID = 1;

  private static final int MAX_NAMED = 20;

  /** One for each column, and last the number of rows. */
  private final long[] counts;

  EmptyCells(int columns) {
    counts = new long[columns + 1];
  }

  private long rows() {
    return counts[counts.length - 1];
  }

  @Override
  public void add(Row cells) {
    for (int j = 0; j < counts.length - 1; j++) {
      counts[j] += cells.isNullAt(j) ? 1 : 0;
    }
    counts[counts.length - 1]++;
  }

  @Override
  public void merge(AccumulatorV2<Row, long[]> other) {
    long[] more = other.value();
    Arrays.setAll(counts, j -> counts[j] + more[j]);
  }

  @Override
  public long[] value() {
    return counts;
  }

  @Override
  public boolean isZero() {
    return rows() == 0;
  }

  @Override
  public void reset() {
    Arrays.fill(counts, 0);
  }

  @Override
  public EmptyCells copy() {
    EmptyCells copy = new EmptyCells(counts.length - 1);
    copy.merge(this);
    return copy;
  }

  /**
   * Names the emptiest columns first. Some empty cells are usual in text, and where the model has a
   * term for them, so such a column is named only if most are.
   */
  List<String> warnings(Predictor predictor) {
    List<String> columns = predictor.columns();
    List<String> text = predictor.model().features().inputs().text();
    List<String> withTerm =
        predictor.model().features().inputs().declared().stream()
            .filter(EmptyCell.class::isInstance)
            .flatMap(term -> term.sources().stream())
            .toList();
    List<Integer> empty =
        IntStream.range(0, columns.size())
            .filter(
                j ->
                    counts[j] > 0
                        && (2 * counts[j] > rows()
                            || !(text.contains(columns.get(j))
                                || withTerm.contains(columns.get(j)))))
            .boxed()
            .sorted(Comparator.comparingLong(j -> -counts[j]))
            .toList();
    List<String> warnings = new ArrayList<>();
    for (int j : empty.subList(0, Math.min(MAX_NAMED, empty.size()))) {
      String name = columns.get(j);
      warnings.add(
          "column '"
              + Names.brief(name)
              + "' is empty in "
              + (counts[j] == rows() ? "all " : counts[j] + " of ")
              + rows()
              + " row(s), which "
              + (withTerm.contains(name)
                  ? "are scored as its empty cells in training were"
                  : text.contains(name)
                      ? "are scored as of no level"
                      : predictor.model().means().containsKey(name)
                          ? "are scored with its mean in training"
                          : "get no prediction")
              + (2 * counts[j] > rows() ? ": check that its values have not been lost" : ""));
    }
    if (empty.size() > MAX_NAMED) {
      warnings.add((empty.size() - MAX_NAMED) + " more column(s) have empty cells");
    }
    return warnings;
  }
}
