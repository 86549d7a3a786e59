package io.ipds.data;

import java.io.Serializable;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * A simple condition of Spark SQL, which is evaluated without starting that. A row meets it only if
 * it is true, and not if a null leaves it unknown.
 */
public sealed interface RowCondition extends Serializable {
  /** SQL's three values, in the order in which AND is the least and OR the greatest. */
  int FALSE = 0;

  int UNKNOWN = 1;
  int TRUE = 2;

  List<String> columns();

  /** Its value on the rows of a scan that has these columns. */
  ToIntFunction<InternalRow> truth(StructType schema);

  default Predicate<InternalRow> on(StructType schema) {
    ToIntFunction<InternalRow> truth = truth(schema);
    return row -> truth.applyAsInt(row) == TRUE;
  }

  /** A test of one cell, which is unknown if the cell is null. */
  sealed interface OfCell extends RowCondition {
    String column();

    Predicate<InternalRow> test(Cell cell);

    @Override
    default List<String> columns() {
      return List.of(column());
    }

    @Override
    default ToIntFunction<InternalRow> truth(StructType schema) {
      Cell cell = new Cell(schema, column());
      Predicate<InternalRow> test = test(cell);
      return row -> cell.isNull(row) ? UNKNOWN : test.test(row) ? TRUE : FALSE;
    }
  }

  /** A boolean column. */
  record IsTrue(String column) implements OfCell {
    @Override
    public Predicate<InternalRow> test(Cell cell) {
      return row -> cell.number(row) > 0;
    }
  }

  /**
   * Whether a number is below, at or above a bound, in any combination. As in Spark, NaN is above
   * everything.
   */
  record Compares(String column, double bound, boolean below, boolean at, boolean above)
      implements OfCell {
    @Override
    public Predicate<InternalRow> test(Cell cell) {
      return row -> {
        double value = cell.number(row);
        return value < bound ? below : value == bound ? at : above;
      };
    }
  }

  /** Yes, no, true and false match in any letter case. */
  record IsText(String column, String text) implements OfCell {
    @Override
    public Predicate<InternalRow> test(Cell cell) {
      if (!text.matches("(?i)yes|no|true|false")) {
        UTF8String wanted = UTF8String.fromString(text);
        return row -> wanted.equals(cell.value(row));
      }
      return row -> {
        UTF8String value = (UTF8String) cell.value(row);
        return value.numBytes() == text.length() && value.toString().equalsIgnoreCase(text);
      };
    }
  }

  /** Never unknown. */
  record IsNull(String column) implements RowCondition {
    @Override
    public List<String> columns() {
      return List.of(column);
    }

    @Override
    public ToIntFunction<InternalRow> truth(StructType schema) {
      Cell cell = new Cell(schema, column);
      return row -> cell.isNull(row) ? TRUE : FALSE;
    }
  }

  /** Unknown stays unknown. */
  record Not(RowCondition inner) implements RowCondition {
    @Override
    public List<String> columns() {
      return inner.columns();
    }

    @Override
    public ToIntFunction<InternalRow> truth(StructType schema) {
      ToIntFunction<InternalRow> own = inner.truth(schema);
      return row -> TRUE - own.applyAsInt(row);
    }
  }

  /** AND, or else OR. */
  record Joined(boolean needsAll, List<RowCondition> parts) implements RowCondition {
    @Override
    public List<String> columns() {
      return parts.stream().flatMap(part -> part.columns().stream()).toList();
    }

    @Override
    public ToIntFunction<InternalRow> truth(StructType schema) {
      List<ToIntFunction<InternalRow>> each =
          parts.stream().map(part -> part.truth(schema)).toList();
      return row -> {
        int truth = needsAll ? TRUE : FALSE;
        for (int k = 0; k < each.size(); k++) {
          int own = each.get(k).applyAsInt(row);
          truth = needsAll ? Math.min(truth, own) : Math.max(truth, own);
        }
        return truth;
      };
    }
  }
}
