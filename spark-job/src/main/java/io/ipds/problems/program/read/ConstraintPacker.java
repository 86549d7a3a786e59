package io.ipds.problems.program.read;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.RowLocation;
import io.ipds.data.Scan;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Packs one partition's constraints into blocks, and refuses those that cannot be used. */
final class ConstraintPacker implements Scan.Packer<RowBlock> {
  private static final double[] NONE = new double[0];

  /** A block of long rows ends after this many coefficients, which bounds its memory. */
  private static final int MAX_ENTRIES = 1 << 20;

  private final ConstraintTable table;
  private final int partition;
  private final Consumer<RowBlock> output;
  private final Map<String, Cell> special = new HashMap<>();
  private final List<Cell> wide;
  private final boolean isVector;
  private final RowLocation location = new RowLocation();
  private final List<ProgramRow> waiting = new ArrayList<>();
  private long entries;

  /** The number in the partition of the row being read. */
  private long number;

  ConstraintPacker(
      ConstraintTable table, int partition, StructType schema, Consumer<RowBlock> output) {
    this.table = table;
    this.partition = partition;
    this.output = output;
    table.special().forEach((role, column) -> special.put(role, new Cell(schema, column)));
    wide = table.wide().stream().map(column -> new Cell(schema, column)).toList();
    isVector =
        special.containsKey("coefficients")
            && Cell.isVector(schema.apply(table.special().get("coefficients")).dataType());
  }

  private Refusal refuse(String role, String problem) {
    return location.refuse(number, table.special().getOrDefault(role, role), problem);
  }

  private String name(InternalRow row) {
    Cell cell = special.get("name");
    return cell == null || cell.isNull(row) ? "" : Names.level(cell.value(row));
  }

  private double bound(InternalRow row, String role, double none) {
    Cell cell = special.get(role);
    double bound = cell == null ? none : cell.bound(row, none, problem -> refuse(role, problem));
    return none < 0 ? ProgramRow.lowerBound(bound) : ProgramRow.upperBound(bound);
  }

  /** Dense linear rows go from the batch straight into blocks. */
  @Override
  public void add(ColumnarBatch batch) {
    if (wide.isEmpty()
        || special.containsKey("q_rows")
        || wide.stream().anyMatch(cell -> cell.hasNull(batch))) {
      Scan.Packer.super.add(batch);
      return;
    }
    finish();
    location.enter(number);
    for (int from = 0; from < batch.numRows(); from += RowBlock.MAX_ROWS) {
      addDense(batch, from, Math.min(RowBlock.MAX_ROWS, batch.numRows() - from));
    }
  }

  private void addDense(ColumnarBatch batch, int from, int rows) {
    long first = number;

    String[] names = new String[special.containsKey("name") ? rows : 0];
    double[] lower = new double[rows];
    double[] upper = new double[rows];
    for (int i = 0; i < rows; i++, number++) {
      InternalRow row = batch.getRow(from + i);

      lower[i] = bound(row, "lower", Double.NEGATIVE_INFINITY);
      upper[i] = bound(row, "upper", Double.POSITIVE_INFINITY);
      if (names.length > 0) {
        names[i] = name(row);
      }
    }
    double[][] columns = new double[wide.size()][rows];
    boolean finite = true;
    for (int j = 0; j < columns.length; j++) {
      finite &= wide.get(j).copy(batch, from, rows, columns[j], 0);
    }
    if (!finite) {
      // Row by row, the cell is found and refused.
      number = first;
      for (int i = 0; i < rows; i++) {
        add(batch.getRow(from + i));
      }
    }
    output.accept(new RowBlock(ProgramRow.id(partition, first), names, columns, lower, upper));
  }

  @Override
  public void add(InternalRow row) {
    location.enter(number);
    Map<Integer, Double> linear = linear(row);
    ProgramRow built =
        new ProgramRow(
            ProgramRow.id(partition, number),
            name(row),
            linear.keySet().stream().mapToInt(Integer::intValue).toArray(),
            linear.values().stream().mapToDouble(Double::doubleValue).toArray(),
            curvature(row),
            bound(row, "lower", Double.NEGATIVE_INFINITY),
            bound(row, "upper", Double.POSITIVE_INFINITY));
    Optional<String> fault = built.nonConvexity();
    if (fault.isPresent()) {
      String place = built.name().isEmpty() ? "" : "in '" + Names.brief(built.name()) + "', ";
      throw refuse("q_values", place + fault.get());
    }
    waiting.add(built);
    entries += built.index().length + built.curvature().count();
    number++;
    if (waiting.size() == RowBlock.MAX_ROWS || entries > MAX_ENTRIES) {
      finish();
    }
  }

  /** The linear coefficients by variable. An index that is repeated adds up. */
  private Map<Integer, Double> linear(InternalRow row) {
    Map<Integer, Double> linear = new LinkedHashMap<>();
    for (int j = 0; j < wide.size(); j++) {
      Cell cell = wide.get(j);
      if (cell.isNull(row)) {
        throw refuse(
            cell.name(), "the cell is empty: write 0 where the variable does not take part");
      }
      put(linear, j, cell.number(row), cell.name());
    }
    if (special.containsKey("coefficients")) {
      Cell cell = special.get("coefficients");
      double[] dense = isVector ? NONE : array(row, "coefficients");
      int size =
          isVector && !cell.isNull(row)
              ? cell.entries(row, (j, value) -> put(linear, j, value, "coefficients"))
              : dense.length;
      if (size != table.variables()) {
        throw refuse(
            "coefficients",
            "there are "
                + size
                + " coefficients for "
                + table.variables()
                + " variables: give one for each");
      }
      for (int j = 0; j < dense.length; j++) {
        put(linear, j, dense[j], "coefficients");
      }
    }
    double[] values = array(row, "values");
    int[] indices = indices(row, "indices", values.length);
    for (int k = 0; k < values.length; k++) {
      put(linear, indices[k], values[k], "values");
    }
    return linear;
  }

  private void put(Map<Integer, Double> linear, int j, double value, String role) {
    if (!Double.isFinite(value)) {
      throw refuse(role, value + " is not a finite number: correct it");
    }
    if (value != 0) {
      linear.merge(j, value, Double::sum);
    }
  }

  private Triplets curvature(InternalRow row) {
    double[] values = array(row, "q_values");
    int[] rows = indices(row, "q_rows", values.length);
    int[] columns = indices(row, "q_columns", values.length);
    Triplets products = new Triplets();
    for (int k = 0; k < values.length; k++) {
      products.add(rows[k], columns[k], values[k]);
    }
    return values.length == 0 ? products : ProgramRow.curvature(products);
  }

  private double[] array(InternalRow row, String role) {
    Cell cell = special.get(role);
    if (cell == null || cell.isNull(row)) {
      return NONE;
    }
    ArrayData data = row.getArray(cell.ordinal());
    double[] values =
        Doubles.of(data.numElements(), k -> data.isNullAt(k) ? Double.NaN : data.getDouble(k));
    if (!Doubles.finite(values)) {
      throw refuse(role, "an entry is null or not finite: correct it");
    }
    return values;
  }

  private int[] indices(InternalRow row, String role, int expected) {
    double[] values = array(row, role);
    if (values.length != expected) {
      throw refuse(
          role,
          "there are " + values.length + " indices for " + expected + " values: give one for each");
    }
    int[] indices = new int[expected];
    for (int k = 0; k < expected; k++) {
      indices[k] = (int) values[k];
      if (indices[k] != values[k] || indices[k] < 0 || indices[k] >= table.variables()) {
        throw refuse(
            role,
            "index "
                + Names.level(values[k])
                + " is not one of 0 to "
                + (table.variables() - 1)
                + ": number the variables from 0, in the order of their table");
      }
    }
    return indices;
  }

  @Override
  public void finish() {
    if (!waiting.isEmpty()) {
      output.accept(new RowBlock(waiting));
    }
    waiting.clear();
    entries = 0;
  }
}
