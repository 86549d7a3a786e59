package io.ipds.linalg;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A sparse symmetric matrix as a growing list of entries. One entry stands for its mirror too. */
public final class Triplets implements Serializable {
  private static final long serialVersionUID = 1;
  private int[] rows = new int[0];
  private int[] columns = new int[0];
  private double[] values = new double[0];
  private int count;

  /** Entries in the same place add up. */
  public void add(int row, int column, double value) {
    if (count == rows.length) {
      int size = Math.max(8, 2 * count);
      rows = Arrays.copyOf(rows, size);
      columns = Arrays.copyOf(columns, size);
      values = Arrays.copyOf(values, size);
    }
    rows[count] = row;
    columns[count] = column;
    values[count++] = value;
  }

  /** Adds factor times another matrix. */
  public void add(double factor, Triplets other) {
    for (int k = 0; k < other.count; k++) {
      add(other.rows[k], other.columns[k], factor * other.values[k]);
    }
  }

  public int count() {
    return count;
  }

  public int row(int k) {
    return rows[k];
  }

  public int column(int k) {
    return columns[k];
  }

  public double value(int k) {
    return values[k];
  }

  public double[] values() {
    return Arrays.copyOf(values, count);
  }

  public double[] diagonal(int size) {
    double[] diagonal = new double[size];
    for (int k = 0; k < count; k++) {
      diagonal[rows[k]] += rows[k] == columns[k] ? values[k] : 0;
    }
    return diagonal;
  }

  /** The rows that have an entry other than 0, in order, each with such entries by column. */
  public Collection<Map<Integer, Double>> byRow() {
    Map<Integer, Map<Integer, Double>> byRow = new TreeMap<>();
    for (int k = 0; k < count; k++) {
      if (values[k] != 0) {
        byRow
            .computeIfAbsent(rows[k], j -> new TreeMap<>())
            .merge(columns[k], values[k], Double::sum);
      }
      if (values[k] != 0 && rows[k] != columns[k]) {
        byRow
            .computeIfAbsent(columns[k], j -> new TreeMap<>())
            .merge(rows[k], values[k], Double::sum);
      }
    }
    return byRow.values();
  }

  /**
   * Some rows and columns that no entry joins to any others, with their entries numbered within
   * them.
   */
  record Block(int[] members, Triplets entries) {}

  /** The blocks that have an entry other than 0. */
  List<Block> blocks(int size) {
    int[] root = IntStream.range(0, size).toArray();
    int[] used = IntStream.range(0, count).filter(k -> values[k] != 0).toArray();
    for (int k : used) {
      root[rootOf(root, rows[k])] = rootOf(root, columns[k]);
    }
    Map<Integer, List<Integer>> members =
        IntStream.range(0, size).boxed().collect(Collectors.groupingBy(j -> rootOf(root, j)));
    int[] place = new int[size];
    members
        .values()
        .forEach(own -> IntStream.range(0, own.size()).forEach(k -> place[own.get(k)] = k));
    Map<Integer, Block> blocks = new HashMap<>();
    for (int k : used) {
      blocks
          .computeIfAbsent(
              rootOf(root, rows[k]),
              top ->
                  new Block(
                      Objects.requireNonNull(members.get(top)).stream()
                          .mapToInt(Integer::intValue)
                          .toArray(),
                      new Triplets()))
          .entries()
          .add(place[rows[k]], place[columns[k]], values[k]);
    }
    return List.copyOf(blocks.values());
  }

  private static int rootOf(int[] root, int start) {
    int j = start;
    while (root[j] != j) {
      root[j] = root[root[j]];
      j = root[j];
    }
    return j;
  }

  /** Each entry times the scales of its row and its column, and a factor. */
  public Triplets scaled(double factor, double[] scales) {
    Triplets scaled = new Triplets();
    for (int k = 0; k < count; k++) {
      scaled.add(rows[k], columns[k], factor * values[k] * scales[rows[k]] * scales[columns[k]]);
    }
    return scaled;
  }

  /** Adds factor times this matrix times x to the target. */
  public void addTimes(double[] target, double factor, double[] x) {
    for (int k = 0; k < count; k++) {
      target[rows[k]] += factor * values[k] * x[columns[k]];
      if (rows[k] != columns[k]) {
        target[columns[k]] += factor * values[k] * x[rows[k]];
      }
    }
  }

  /** Adds x'Ax / 2 to a sum. */
  public void addHalfForm(PreciseSum sum, double[] x) {
    for (int k = 0; k < count; k++) {
      sum.addProduct((rows[k] == columns[k] ? 0.5 : 1) * values[k], x[rows[k]], x[columns[k]]);
    }
  }

  /** Adds factor times this matrix times x to some sums. */
  public void addTimes(PreciseSum[] target, double factor, double[] x) {
    for (int k = 0; k < count; k++) {
      target[rows[k]].addProduct(factor, values[k], x[columns[k]]);
      if (rows[k] != columns[k]) {
        target[columns[k]].addProduct(factor, values[k], x[rows[k]]);
      }
    }
  }
}
