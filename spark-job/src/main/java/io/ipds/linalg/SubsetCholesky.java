package io.ipds.linalg;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The factor of a positive definite matrix on some of its coordinates. A coordinate joins or leaves
 * in quadratic time.
 */
public final class SubsetCholesky {
  /** From this many coordinates on, their order is worth choosing. */
  private static final int MANY = 256;

  /** So many join at a time. Their rows then stay in the processor's cache. */
  private static final int BATCH = 16;

  private final double[][] matrix;

  /** The coordinates in the order of the factor, and its rows up to the diagonal. */
  private final List<Integer> order = new ArrayList<>();

  private final List<double[]> rows = new ArrayList<>();

  /**
   * Where each row's first entry that is not 0 may be. Rows of levels that never meet have none but
   * their diagonal.
   */
  private final List<Integer> starts = new ArrayList<>();

  /** Starts on no coordinate of a full symmetric matrix. */
  public SubsetCholesky(double[][] matrix) {
    this.matrix = matrix;
  }

  /** Makes it the factor on just these coordinates. */
  public void select(IntPredicate wanted) {
    if (8 * order.stream().filter(a -> !wanted.test(a)).count() > order.size() + 16L) {
      order.clear();
      rows.clear();
      starts.clear();
    }
    for (int k = order.size() - 1; k >= 0; k--) {
      if (!wanted.test(order.get(k))) {
        remove(k);
      }
    }
    Set<Integer> present = new HashSet<>(order);
    int[] joining =
        IntStream.range(0, matrix.length)
            .filter(a -> wanted.test(a) && !present.contains(a))
            .toArray();
    int[] ordered = joining.length > MANY ? unrelatedFirst(joining) : joining;
    int batch = joining.length > MANY ? BATCH : 1;
    for (int k = 0; k < ordered.length; k += batch) {
      appendAll(Arrays.copyOfRange(ordered, k, Math.min(ordered.length, k + batch)));
    }
  }

  /** The same as appending each, but a row of the factor is read once for all of them. */
  private void appendAll(int[] joining) {
    if (joining.length == 1) {
      append(joining[0]);
      return;
    }
    int known = order.size();
    double[][] solved = new double[joining.length][known + joining.length];
    double[] products = new double[joining.length];
    int first = 0;
    for (int i = 0; i < known + joining.length; i++) {
      if (i >= known) {
        appendRow(joining[i - known], Arrays.copyOf(solved[i - known], i + 1));
      }
      double[] row = rows.get(i);
      int coordinate = order.get(i);
      if (first == i && Arrays.stream(joining).allMatch(a -> matrix[a][coordinate] == 0)) {
        first++;
        continue;
      }
      Kernels.dotColumns(solved, row, Math.max(first, starts.get(i)), i, products);
      for (int b = 0; b < joining.length; b++) {
        solved[b][i] = (matrix[joining[b]][coordinate] - products[b]) / row[i];
      }
    }
  }

  /**
   * Puts first a large set of coordinates among which the matrix is diagonal, such as the levels of
   * one column. Their part of the factor then costs nothing.
   */
  private int[] unrelatedFirst(int[] coordinates) {
    int[] entries = Arrays.stream(matrix).mapToInt(SubsetCholesky::entriesOf).toArray();
    List<Integer> unrelated = new ArrayList<>();
    List<Integer> others = new ArrayList<>();
    boolean[] isRelated = new boolean[matrix.length];
    for (int a :
        Arrays.stream(coordinates)
            .boxed()
            .sorted(Comparator.comparingInt(a -> entries[a]))
            .toList()) {
      if (isRelated[a]) {
        others.add(a);
        continue;
      }
      unrelated.add(a);
      markEntries(matrix[a], isRelated);
    }
    return Stream.concat(unrelated.stream(), others.stream()).mapToInt(Integer::intValue).toArray();
  }

  private static int entriesOf(double[] row) {
    int count = 0;
    for (double entry : row) {
      count += entry != 0 ? 1 : 0;
    }
    return count;
  }

  private static void markEntries(double[] row, boolean[] marks) {
    for (int b = 0; b < row.length; b++) {
      marks[b] |= row[b] != 0;
    }
  }

  /** The number of selected coordinates. */
  public int size() {
    return order.size();
  }

  /**
   * Selects one more coordinate, as the last in the factor's order. A pivot that rounding has used
   * up is raised to the size of that rounding.
   */
  public void append(int a) {
    appendRow(a, Arrays.copyOf(forward(matrix[a]), order.size() + 1));
  }

  /** The row lacks its last entry, the pivot's. */
  private void appendRow(int a, double[] row) {
    double pivot = matrix[a][a] - Doubles.dot(row, row);
    if (!Double.isFinite(pivot) || !(matrix[a][a] > 0)) {
      throw new ArithmeticException("a curvature matrix is not finite; rescale the data");
    }
    row[order.size()] = Math.sqrt(Math.max(Math.abs(pivot), 1e-14 * matrix[a][a]));
    int start = 0;
    while (row[start] == 0) {
      start++;
    }
    order.add(a);
    rows.add(row);
    starts.add(start);
  }

  /** Each later row then has an entry above the diagonal, which a Givens rotation removes. */
  private void remove(int k) {
    order.remove(k);
    rows.remove(k);
    starts.remove(k);
    double[] cosine = new double[rows.size()];
    double[] sine = new double[rows.size()];
    for (int i = k; i < rows.size(); i++) {
      double[] row = rows.get(i);
      // The rotations mix each entry with the one to its left, and so move a row's start by one at
      // the most.
      starts.set(i, starts.get(i) > k ? starts.get(i) - 1 : starts.get(i));
      for (int j = Math.max(k, starts.get(i)); j < i; j++) {
        double left = row[j];
        row[j] = cosine[j] * left + sine[j] * row[j + 1];
        row[j + 1] = cosine[j] * row[j + 1] - sine[j] * left;
      }
      double length = Math.hypot(row[i], row[i + 1]);
      cosine[i] = row[i] / length;
      sine[i] = row[i + 1] / length;
      row[i] = length;
    }
  }

  /** L^-1 b on the selected coordinates of b, in the factor's order. */
  public double[] forward(double[] b) {
    double[] x = new double[order.size()];
    int first = 0;
    while (first < x.length && b[order.get(first)] == 0) {
      first++;
    }
    for (int i = first; i < x.length; i++) {
      double[] row = rows.get(i);
      int from = Math.max(first, starts.get(i));
      x[i] = (b[order.get(i)] - (from < i ? Kernels.dot(row, x, from, i) : 0)) / row[i];
    }
    return x;
  }

  /** The solution on the selected coordinates, and 0 on the others. */
  public double[] solve(double[] b) {
    return solveOnFirst(order.size(), b);
  }

  /** The same on the first {@code count} coordinates in the factor's order. */
  public double[] solveOnFirst(int count, double[] b) {
    double[] x = forward(b);
    double[] solution = new double[b.length];
    for (int i = count - 1; i >= 0; i--) {
      double[] row = rows.get(i);
      double value = x[i] / row[i];
      solution[order.get(i)] = value;
      for (int j = starts.get(i); j < i; j++) {
        x[j] -= row[j] * value;
      }
    }
    return solution;
  }
}
