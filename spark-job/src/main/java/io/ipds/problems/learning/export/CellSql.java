package io.ipds.problems.learning.export;

import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.model.LinearModel;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Reads the numeric columns of a model from the table input, as {@code Predictor} reads a row's.
 */
final class CellSql {
  private static final double MICROS_OF_A_DAY = DatePart.SECONDS_OF_A_DAY * 1e6;

  /** What {@link String#trim} takes off, but for NUL, which PostgreSQL cannot write. */
  private static final String BLANKS =
      IntStream.rangeClosed(1, ' ').mapToObj(Character::toString).collect(Collectors.joining());

  /** A cell as it stands. Its value is NULL or not finite if the cell is empty, or is no number. */
  private record Cell(String value, String isEmpty) {}

  private final Dialect dialect;
  private final Query query;
  private final LinearModel model;
  private final Inputs inputs;
  private final int plainColumns;

  CellSql(Dialect dialect, Query query, LinearModel model) {
    this.dialect = dialect;
    this.query = query;
    this.model = model;
    inputs = model.features().inputs();
    plainColumns = inputs.plainNumeric().size();
  }

  String isEmpty(int column) {
    return cell(column).isEmpty();
  }

  /**
   * An empty cell gives the column's mean in training. NULL or not finite if the row has no score.
   */
  String number(int column) {
    Cell cell = cell(column);
    Double mean = model.means().get(inputs.numeric().get(column));
    return mean == null
        ? cell.value()
        : Sql.when(cell.isEmpty(), dialect.number(mean), cell.value());
  }

  /** The name of a value: the {@link #number} if it is finite, and else NULL. */
  String finiteNumber(int column) {
    String number = number(column);
    return query.define(
        "number", Sql.when(dialect.isFinite(number), dialect.withoutUnderflow(number)));
  }

  /** How many of the rising cuts are below the column's number. */
  String cutsBelow(int column, List<Double> cuts) {
    String number = finiteNumber(column);
    return Sql.search(
        Sql.list(cuts.size() + 1, Integer::toString),
        k -> number + " <= " + dialect.exactNumber(cuts.get(k)));
  }

  /** An entry of a vector, which the table holds as an array. */
  String entry(Inputs.VectorColumn vector, int index) {
    return dialect.asDouble(dialect.entry(dialect.cell(vector.name()), index));
  }

  private Cell cell(int column) {
    if (column >= plainColumns) {
      return denseEntry(column - plainColumns);
    }
    String name = inputs.numeric().get(column);
    String cell = dialect.cell(name);
    return inputs.dates().contains(name)
        ? days(cell)
        : new Cell(dialect.readNumber(cell), dialect.isEmptyNumber(cell));
  }

  private Cell days(String cell) {
    String trimmed = dialect.trim(dialect.dateText(cell), dialect.text(BLANKS));
    String text = query.define("date", "nullif(" + trimmed + ", '')");
    String days =
        dialect.asDouble(dialect.micros(cell, text)) + " / " + dialect.number(MICROS_OF_A_DAY);
    return new Cell(query.define("days", days), text + " IS NULL");
  }

  /** The entries of the dense vectors are numbered one after another. */
  private Cell denseEntry(int number) {
    int index = number;
    for (Inputs.VectorColumn vector : inputs.vectors()) {
      if (vector.dense() && index < vector.size()) {
        String value = entry(vector, index);
        boolean takesNan = !model.means().isEmpty() && inputs.hasScalesOrEmptyCellTerms();
        String isNanOrNull = "NOT coalesce(" + value + " <= " + dialect.infinity() + ", FALSE)";
        return new Cell(value, takesNan ? isNanOrNull : "FALSE");
      }
      index -= vector.dense() ? vector.size() : 0;
    }
    throw new IndexOutOfBoundsException(number);
  }
}
