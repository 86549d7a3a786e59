package io.ipds.data;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Collects a small table to the driver, with each cell checked where it is read. */
public final class Records {
  /** About what a collected row takes in memory. */
  private static final long BYTES_OF_A_ROW = 100;

  private Records() {}

  /** Turns one row into a value, refusing through the cells. */
  public interface Reader<T> extends Serializable {
    T read(Cells cells);
  }

  /** The current row's cells, by the name of their column. */
  public static final class Cells {
    private final Map<String, Cell> columns = new HashMap<>();
    private final RowLocation location = new RowLocation();
    private @Nullable InternalRow row;
    private long number = -1;

    Cells(StructType schema) {
      Arrays.stream(schema.fieldNames()).forEach(name -> columns.put(name, new Cell(schema, name)));
    }

    private Optional<Cell> filled(String column) {
      return Optional.ofNullable(columns.get(column))
          .filter(cell -> !cell.isNull(Objects.requireNonNull(row)));
    }

    private Cell required(String column) {
      return filled(column).orElseThrow(() -> refuse(column, "the cell is empty: fill it"));
    }

    public String text(String column) {
      return Names.level(required(column).value(Objects.requireNonNull(row)));
    }

    public double number(String column) {
      double value = required(column).number(Objects.requireNonNull(row));
      if (!Double.isFinite(value)) {
        throw refuse(column, value + " is not a finite number: correct it");
      }
      return value;
    }

    /** See {@link Cell#bound}; the column may be absent. */
    public double bound(String column, double none) {
      return filled(column)
          .map(
              cell ->
                  cell.bound(Objects.requireNonNull(row), none, problem -> refuse(column, problem)))
          .orElse(none);
    }

    public Refusal refuse(String column, String problem) {
      return location.refuse(number, column, problem);
    }
  }

  /**
   * Each row of these columns, read by the reader. Those that are not wanted {@code asText} must be
   * numeric.
   */
  public static <T> JavaRDD<T> map(
      Table table, String key, List<String> columns, Set<String> asText, Reader<T> reader) {
    return scan(table, key, columns, asText).pack(packers(reader));
  }

  /** How many rows a table may have, and a sentence on what to do with more; that may be empty. */
  public record Most(int rows, String remedy) implements Serializable {}

  /** The same rows in the driver. */
  public static <T extends Serializable> List<T> collect(
      Table table,
      String key,
      List<String> columns,
      Set<String> asText,
      Most max,
      Reader<T> reader) {
    Scan scan = scan(table, key, columns, asText);
    // One partition that is too long is refused without reading on.
    Reader<T> limited =
        cells -> {
          requireAtMost(key, cells.number + 1, max);
          return reader.read(cells);
        };
    try (Shards<T> rows =
        scan.packUncached(packers(limited), row -> BYTES_OF_A_ROW, table.bytes())) {
      return rows.reduce("read " + key, new Collect<>(key, max));
    }
  }

  private static void requireAtMost(String key, long rows, Most max) {
    if (rows > max.rows()) {
      throw new Refusal(
          key
              + " has over "
              + max.rows()
              + " rows, which is the limit"
              + (max.remedy().isEmpty() ? "" : ". " + max.remedy()));
    }
  }

  private static Scan scan(Table table, String key, List<String> columns, Set<String> asText) {
    Scan scan = table.scan(new HashSet<>(columns), asText);
    for (String column : columns) {
      DataType type = scan.schema().apply(column).dataType();
      if (asText.contains(column) ? Cell.isVector(type) : !(type instanceof NumericType)) {
        throw new Refusal(
            key
                + ": column '"
                + column
                + "' must hold "
                + (asText.contains(column) ? "text or " : "")
                + "numbers, but holds "
                + table.schema().apply(column).dataType().simpleString());
      }
    }
    return scan;
  }

  private static <T> Scan.Packers<T> packers(Reader<T> reader) {
    return (partition, schema, output) -> {
      Cells cells = new Cells(schema);
      return new Scan.Packer<T>() {
        @Override
        public void add(InternalRow row) {
          cells.row = row;
          cells.location.enter(++cells.number);
          output.accept(reader.read(cells));
        }

        @Override
        public void finish() {}
      };
    };
  }

  private record Collect<T>(String key, Most max) implements Task<T, List<T>> {
    @Override
    public List<T> run(Iterator<T> rows) {
      List<T> all = new ArrayList<>();
      rows.forEachRemaining(row -> merge(all, List.of(row)));
      return all;
    }

    @Override
    public List<T> merge(List<T> earlier, List<T> later) {
      earlier.addAll(later);
      requireAtMost(key, earlier.size(), max);
      return earlier;
    }
  }
}
