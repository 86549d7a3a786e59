package io.ipds.problems.learning.starter;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.engine.Iterators;
import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** What one scan finds in one column. */
final class ColumnProfile implements Serializable {
  /** Of more distinct values than this, no more are told apart. */
  static final int MAX_VALUES = 5000;

  private static final long serialVersionUID = 1;

  final String name;
  final boolean isNumeric;
  long filled;
  long empty;
  double min = Double.POSITIVE_INFINITY;
  double max = Double.NEGATIVE_INFINITY;
  boolean isWhole = true;

  /** Whether each number is above all before it. */
  boolean isRising = true;

  /** Whether it is 0 in just the rows where a numeric label is. */
  boolean sharesZerosWithLabel = true;

  /** The rows of each value. It is complete unless {@link #hasManyValues}. */
  private final Map<String, Long> counts = new HashMap<>();

  private ColumnProfile(StructField field) {
    name = field.name();
    isNumeric = field.dataType() instanceof NumericType;
  }

  /** Reads these columns once. None may hold vectors. */
  static List<ColumnProfile> of(Table table, Set<String> columns, String label) {
    Scan scan = table.scan(columns, Set.of());
    try (Shards<List<ColumnProfile>> parts = scan.packUncached(new Profiler(label), part -> 0, 0)) {
      return parts.reduce("look at the columns", new Total());
    }
  }

  private record Total() implements Task<List<ColumnProfile>, List<ColumnProfile>> {
    @Override
    public List<ColumnProfile> run(Iterator<List<ColumnProfile>> part) {
      return Iterators.toList(part).stream().reduce(List.of(), this::merge);
    }

    @Override
    public List<ColumnProfile> merge(List<ColumnProfile> earlier, List<ColumnProfile> later) {
      IntStream.range(0, Math.min(earlier.size(), later.size()))
          .forEach(j -> earlier.get(j).merge(later.get(j)));
      return earlier.isEmpty() ? later : earlier;
    }
  }

  private record Profiler(String label) implements Scan.Packers<List<ColumnProfile>> {
    @Override
    public Scan.Packer<List<ColumnProfile>> open(
        int partition, StructType columns, Consumer<List<ColumnProfile>> output) {
      List<Cell> cells =
          Arrays.stream(columns.fieldNames()).map(name -> new Cell(columns, name)).toList();
      List<ColumnProfile> profiles =
          Arrays.stream(columns.fields())
              .map(ColumnProfile::new)
              .collect(Collectors.toCollection(ArrayList::new));
      int ofLabel = columns.fieldIndex(label);
      return new Scan.Packer<>() {
        private boolean isFinished;

        @Override
        public void add(InternalRow row) {
          Cell labels = cells.get(ofLabel);
          boolean hasLabel = profiles.get(ofLabel).isNumeric && !labels.isNull(row);
          for (int j = 0; j < cells.size(); j++) {
            ColumnProfile profile = profiles.get(j);
            double number = profile.add(cells.get(j), row);
            if (hasLabel && profile.sharesZerosWithLabel) {
              profile.sharesZerosWithLabel = (number == 0) == (labels.number(row) == 0);
            }
          }
        }

        @Override
        public void finish() {
          if (!isFinished) {
            output.accept(profiles);
          }
          isFinished = true;
        }
      };
    }
  }

  /** Returns the cell's number; NaN if it has none. */
  private double add(Cell cell, InternalRow row) {
    if (cell.isNull(row)) {
      empty++;
      return Double.NaN;
    }
    filled++;
    if (!hasManyValues()) {
      counts.merge(Names.level(cell.value(row)), 1L, Long::sum);
    }
    if (!isNumeric) {
      return Double.NaN;
    }
    double value = cell.number(row);
    isRising &= value > max;
    min = Math.min(min, value);
    max = Math.max(max, value);
    isWhole &= value == Math.rint(value);
    return value;
  }

  private void merge(ColumnProfile other) {
    isRising &= other.isRising && other.min > max;
    sharesZerosWithLabel &= other.sharesZerosWithLabel;
    filled += other.filled;
    empty += other.empty;
    min = Math.min(min, other.min);
    max = Math.max(max, other.max);
    isWhole &= other.isWhole;
    if (!hasManyValues()) {
      other.counts.forEach((value, rows) -> counts.merge(value, rows, Long::sum));
    }
  }

  boolean hasManyValues() {
    return counts.size() > MAX_VALUES;
  }

  int valueCount() {
    return counts.size();
  }

  /** Among the cells whose values were told apart. */
  double shareOfDistinct() {
    return (double) counts.size() / counts.values().stream().mapToLong(Long::longValue).sum();
  }

  /** Likewise. */
  double shareOfZeros() {
    return (double) rowsOf("0") / counts.values().stream().mapToLong(Long::longValue).sum();
  }

  /** The commonest first. */
  List<String> values() {
    return counts.keySet().stream()
        .sorted(
            Comparator.comparingLong((String value) -> -rowsOf(value))
                .thenComparing(Comparator.naturalOrder()))
        .toList();
  }

  long rowsOf(String value) {
    return counts.getOrDefault(value, 0L);
  }
}
