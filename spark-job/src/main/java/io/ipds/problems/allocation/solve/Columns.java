package io.ipds.problems.allocation.solve;

import java.util.Arrays;

/** A sparse matrix with a row for each limit, held by column. Columns are added one at a time. */
final class Columns {
  /** Column v has the entries from start[v] up to start[v + 1]. */
  int[] start = new int[2];

  int[] limit = new int[1];
  double[] coefficient = new double[1];
  int count;
  private int entries;

  /** Adds to an entry of the column that is being built. */
  void add(int row, double value) {
    for (int at = start[count]; at < entries; at++) {
      if (limit[at] == row) {
        coefficient[at] += value;
        return;
      }
    }
    if (entries == limit.length) {
      limit = Arrays.copyOf(limit, entries + entries / 2 + 1);
      coefficient = Arrays.copyOf(coefficient, limit.length);
    }
    limit[entries] = row;
    coefficient[entries++] = value;
  }

  /** Adds a multiple of another matrix's column to the column that is being built. */
  void add(double factor, Columns other, int column) {
    for (int at = other.start[column]; at < other.start[column + 1]; at++) {
      add(other.limit[at], factor * other.coefficient[at]);
    }
  }

  void endColumn() {
    if (++count == start.length) {
      start = Arrays.copyOf(start, count + count / 2 + 1);
    }
    start[count] = entries;
  }

  /** Removes the columns from this one on. */
  void truncate(int columns) {
    count = columns;
    entries = start[count];
  }

  double dot(int column, double[] byLimit) {
    double sum = 0;
    for (int at = start[column]; at < start[column + 1]; at++) {
      sum += coefficient[at] * byLimit[limit[at]];
    }
    return sum;
  }

  void addTo(double[] byLimit, double factor, int column) {
    for (int at = start[column]; at < start[column + 1]; at++) {
      byLimit[limit[at]] += factor * coefficient[at];
    }
  }

  double[] times(double[] x, int limits) {
    double[] product = new double[limits];
    for (int column = 0; column < x.length; column++) {
      addTo(product, x[column], column);
    }
    return product;
  }
}
