package io.ipds.problems.learning.load;

import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.data.text.Dates;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Finds a table's columns of dates before it is loaded, by their types and their first rows. */
final class DateColumns {
  private static final int FIRST_ROWS = 1000;

  /** No date is this long, so longer text is cut here. */
  private static final int MAX_LENGTH = 64;

  private DateColumns() {}

  static Set<String> among(List<String> columns, Table table) {
    Set<String> dates = new HashSet<>(ofType(columns, table, Dates::isTemporal));
    List<String> text = ofType(columns, table, StringType.class::isInstance);
    if (!text.isEmpty()) {
      List<String[]> rows =
          table.scan(new HashSet<>(text), Set.of()).head(new Cells(text), FIRST_ROWS);
      for (int j = 0; j < text.size(); j++) {
        int column = j;
        if (Dates.areMost(rows.stream().map(row -> row[column]).distinct().toList())) {
          dates.add(text.get(j));
        }
      }
    }
    return dates;
  }

  private static List<String> ofType(List<String> columns, Table table, Predicate<DataType> test) {
    return Arrays.stream(table.schema().fields())
        .filter(field -> test.test(field.dataType()))
        .map(StructField::name)
        .filter(columns::contains)
        .toList();
  }

  /** Gives each row's cells in these text columns, with "" for an empty one. */
  private record Cells(List<String> names) implements Scan.Packers<String[]> {
    @Override
    public Scan.Packer<String[]> open(
        int partition, StructType columns, Consumer<String[]> output) {
      int[] places = names.stream().mapToInt(columns::fieldIndex).toArray();
      return new Scan.Packer<>() {
        @Override
        public void add(InternalRow row) {
          output.accept(
              Arrays.stream(places)
                  .mapToObj(
                      j ->
                          row.isNullAt(j)
                              ? ""
                              : row.getUTF8String(j).substring(0, MAX_LENGTH).toString())
                  .toArray(String[]::new));
        }

        @Override
        public void finish() {}
      };
    }
  }
}
