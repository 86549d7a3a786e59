package io.ipds.problems.program.model;

import io.ipds.engine.Sized;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.linalg.Triplets;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A few thousand constraints, packed: by column where every row has every variable, else by row.
 */
public final class RowBlock implements Serializable, Sized {
  public static final int MAX_ROWS = 2048;

  private static final long serialVersionUID = 1;

  /** Never changed. Linear rows share it, so that it is serialized once for all of them. */
  private static final Triplets LINEAR = new Triplets();

  /** The first row's id; the others follow it. */
  public final long first;

  public final double[] lower;
  public final double[] upper;

  /** Each row's Euclidean norm and largest |coefficient|. */
  public final double[] norm;

  public final double[] largest;
  private final String[] names;
  private final double[][] columns;

  /**
   * Row i's entries are those from start[i] up to start[i + 1]. A linear one has no second index.
   */
  private final int[] start;

  private final int[] index;
  private final int[] second;
  private final double[] value;

  /** Dense linear rows. {@code names} may be empty. */
  public RowBlock(long first, String[] names, double[][] columns, double[] lower, double[] upper) {
    this.first = first;
    this.names = names;
    this.columns = columns;
    this.lower = lower;
    this.upper = upper;
    start = new int[0];
    index = start;
    second = start;
    value = new double[0];
    norm = new double[lower.length];
    largest = new double[lower.length];
    for (double[] column : columns) {
      measure(column);
    }
    Arrays.setAll(norm, i -> Math.sqrt(norm[i]));
  }

  private void measure(double[] column) {
    Kernels.addSquares(column, 0, 1, column.length, norm);
    for (int i = 0; i < column.length; i++) {
      largest[i] = Math.max(largest[i], Math.abs(column[i]));
    }
  }

  /** Rows with consecutive ids. */
  public RowBlock(List<ProgramRow> rows) {
    first = rows.get(0).id();
    names =
        rows.stream().allMatch(row -> row.name().isEmpty())
            ? new String[0]
            : rows.stream().map(ProgramRow::name).toArray(String[]::new);
    columns = new double[0][];
    lower = rows.stream().mapToDouble(ProgramRow::lower).toArray();
    upper = rows.stream().mapToDouble(ProgramRow::upper).toArray();
    largest = rows.stream().mapToDouble(ProgramRow::largest).toArray();
    norm =
        rows.stream()
            .mapToDouble(
                row ->
                    Math.hypot(Doubles.norm(row.value()), Doubles.norm(row.curvature().values())))
            .toArray();
    start = new int[rows.size() + 1];
    for (int i = 0; i < rows.size(); i++) {
      start[i + 1] = start[i] + rows.get(i).index().length + rows.get(i).curvature().count();
    }
    index = new int[start[rows.size()]];
    value = new double[index.length];
    second = new int[rows.stream().anyMatch(row -> !row.isLinear()) ? index.length : 0];
    Arrays.fill(second, -1);
    for (int i = 0; i < rows.size(); i++) {
      put(rows.get(i), start[i]);
    }
  }

  private void put(ProgramRow row, int from) {
    System.arraycopy(row.index(), 0, index, from, row.index().length);
    System.arraycopy(row.value(), 0, value, from, row.index().length);
    for (int k = 0, at = from + row.index().length; k < row.curvature().count(); k++, at++) {
      index[at] = row.curvature().row(k);
      second[at] = row.curvature().column(k);
      value[at] = row.curvature().value(k);
    }
  }

  public int rows() {
    return lower.length;
  }

  public boolean isLinear() {
    return second.length == 0;
  }

  /** The most terms of one row. */
  public int longestRow() {
    return IntStream.range(1, start.length)
        .map(i -> start[i] - start[i - 1])
        .max()
        .orElse(columns.length);
  }

  /** Those that are not 0. */
  long sparseEntries() {
    return value.length
        + Arrays.stream(columns)
            .flatMapToDouble(Arrays::stream)
            .filter(entry -> entry != 0)
            .count();
  }

  long entries() {
    return value.length + (long) columns.length * rows();
  }

  @Override
  public long bytes() {
    return 8 * entries() + 4L * (index.length + second.length) + 36L * rows() + 60L * names.length;
  }

  public void evaluate(double[] x, double[] out) {
    Arrays.fill(out, 0, rows(), 0);
    Kernels.addColumns(columns, x, 0, rows(), out);
    for (int i = 0; i < start.length - 1; i++) {
      double sum = 0;
      for (int at = start[i]; at < start[i + 1]; at++) {
        double term = value[at] * x[index[at]];
        sum +=
            second.length == 0 || second[at] < 0
                ? term
                : term * x[second[at]] * (second[at] == index[at] ? 0.5 : 1);
      }
      out[i] = sum;
    }
  }

  private ProgramRow denseRow(int i, String name) {
    int[] used = new int[columns.length];
    double[] entries = new double[columns.length];
    int count = 0;
    for (int j = 0; j < columns.length; j++) {
      used[count] = j;
      entries[count] = columns[j][i];
      count += columns[j][i] != 0 ? 1 : 0;
    }
    return new ProgramRow(
        first + i,
        name,
        Arrays.copyOf(used, count),
        Arrays.copyOf(entries, count),
        LINEAR,
        lower[i],
        upper[i]);
  }

  /** Empty if the row has none. */
  String name(int i) {
    return names.length == 0 ? "" : names[i];
  }

  public ProgramRow row(int i) {
    String name = name(i);
    if (start.length == 0) {
      return denseRow(i, name);
    }
    Triplets curvature = second.length == 0 ? LINEAR : new Triplets();
    int end = start[i];
    while (end < start[i + 1] && (second.length == 0 || second[end] < 0)) {
      end++;
    }
    for (int at = end; at < start[i + 1]; at++) {
      curvature.add(index[at], second[at], value[at]);
    }
    return new ProgramRow(
        first + i,
        name,
        Arrays.copyOfRange(index, start[i], end),
        Arrays.copyOfRange(value, start[i], end),
        curvature,
        lower[i],
        upper[i]);
  }
}
