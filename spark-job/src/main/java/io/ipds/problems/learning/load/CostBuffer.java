package io.ipds.problems.learning.load;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.text.Numbers;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.spec.Aim;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Holds the cells of the {@link CostColumns} for a block's rows, and refuses those that are no
 * costs.
 */
final class CostBuffer {
  private final CostColumns columns;
  private final List<Cell> cells;
  private final double[][] values;

  CostBuffer(CostColumns columns, StructType schema, int rows) {
    this.columns = columns;
    cells = columns.names().stream().map(name -> new Cell(schema, name)).toList();
    values = new double[cells.size()][rows];
  }

  List<Cell> cells() {
    return cells;
  }

  private static boolean isCost(double value) {
    return value >= 0 && value <= Aim.Cost.MAX;
  }

  /** Takes n rows of a batch. Returns false if they must be added one by one instead. */
  boolean add(int at, ColumnarBatch batch, int from, int n) {
    for (int j = 0; j < values.length; j++) {
      if (cells.get(j).isText()
          || !cells.get(j).copy(batch, from, n, values[j], at)
          || !Arrays.stream(values[j], at, at + n).allMatch(CostBuffer::isCost)) {
        return false;
      }
    }
    return true;
  }

  /** No cell may be empty. {@code refusal} takes the column and the problem. */
  void add(int at, InternalRow row, BiFunction<String, String, Refusal> refusal) {
    for (int j = 0; j < values.length; j++) {
      Cell cell = cells.get(j);
      values[j][at] =
          cell.isText() ? Numbers.parse(cell.value(row).toString().strip(), '.') : cell.number(row);
      if (!isCost(values[j][at])) {
        throw refusal.apply(
            cell.name(),
            "'"
                + Names.brief(cell.value(row).toString())
                + "' cannot be the cost of a mistake: write a number from 0 to 1e100");
      }
    }
  }

  /**
   * See {@link io.ipds.problems.learning.rows.Block#cost}. The labels are in the order of adding.
   */
  double[] inOrder(double[] labels, char[] order) {
    int ofNegative = columns.names().indexOf(columns.ofNegative());
    int ofPositive = columns.names().indexOf(columns.ofPositive());
    return Doubles.of(
        cells.isEmpty() ? 0 : order.length,
        i -> {
          int column = labels[order[i]] > 0 ? ofPositive : ofNegative;
          return column < 0 ? 1 : values[column][order[i]];
        });
  }
}
