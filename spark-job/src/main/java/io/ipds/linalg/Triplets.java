package io.ipds.linalg;

import java.io.Serializable;
import java.util.Arrays;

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
