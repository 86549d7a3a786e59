package io.ipds.linalg;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Sparse LDL' without pivoting, for definite and quasi-definite matrices: those whose leading block
 * is positive definite and whose trailing block is negative definite. A pattern is analysed once,
 * and then factored with many sets of values.
 */
public final class SparseLdl {
  private static final int MIN_DENSE = 48;

  private final int size;
  private final int[] order;

  /** The permuted upper triangle by column: for each entry, its row and its place in the input. */
  private final int[] columnStart;

  private final int[] entryRow;
  private final int[] entrySource;
  private final int[] parent;
  private final int[] factorStart;

  /** The columns from this one on are so full that they are held as a dense block. */
  private final int firstDense;

  /** The factor would not fit in memory. */
  public static final class TooDense extends RuntimeException {
    private static final long serialVersionUID = 1;

    TooDense(long entries) {
      super("its sparse factor would have " + entries + " entries");
    }
  }

  public SparseLdl(int size, Triplets pattern) {
    this.size = size;
    order = MinimumDegree.order(size, pattern);
    int[] place = new int[size];
    for (int k = 0; k < size; k++) {
      place[order[k]] = k;
    }
    columnStart = new int[size + 1];
    for (int k = 0; k < pattern.count(); k++) {
      columnStart[1 + Math.max(place[pattern.row(k)], place[pattern.column(k)])]++;
    }
    for (int j = 0; j < size; j++) {
      columnStart[j + 1] += columnStart[j];
    }
    entryRow = new int[pattern.count()];
    entrySource = new int[pattern.count()];
    int[] free = columnStart.clone();
    for (int k = 0; k < pattern.count(); k++) {
      int a = place[pattern.row(k)];
      int b = place[pattern.column(k)];
      entryRow[free[Math.max(a, b)]] = Math.min(a, b);
      entrySource[free[Math.max(a, b)]++] = k;
    }
    parent = new int[size];
    factorStart = new int[size + 1];
    buildTree();
    firstDense = findDenseBlock();
  }

  private int findDenseBlock() {
    return IntStream.rangeClosed(0, size - MIN_DENSE)
        .filter(
            j ->
                factorStart[j + 1] - factorStart[j] >= 0.2 * (size - j)
                    && factorStart[size] - factorStart[j] >= 0.3 * (size - j) * (size - j))
        .findFirst()
        .orElse(size);
  }

  /** The elimination tree, and the length of each column of L. */
  private void buildTree() {
    int[] visited = new int[size];
    long total = 0;
    for (int j = 0; j < size; j++) {
      parent[j] = -1;
      visited[j] = j;
      for (int at = columnStart[j]; at < columnStart[j + 1]; at++) {
        for (int i = entryRow[at]; visited[i] != j; i = parent[i]) {
          if (parent[i] < 0) {
            parent[i] = j;
          }
          factorStart[i + 1]++;
          total++;
          visited[i] = j;
        }
      }
    }
    if (total > Math.min(Integer.MAX_VALUE / 2, Runtime.getRuntime().maxMemory() / 48)) {
      throw new TooDense(total);
    }
    for (int j = 0; j < size; j++) {
      factorStart[j + 1] += factorStart[j];
    }
  }

  /**
   * Factors the values of the pattern's entries. The first {@code positives} pivots should be
   * positive.
   */
  public Factor factor(double[] values, int positives) {
    return new Factor(values, positives);
  }

  /** One numeric factorisation, computed a row at a time. */
  public final class Factor {
    private final int[] row = new int[factorStart[firstDense]];
    private final double[] value = new double[factorStart[firstDense]];
    private final double[][] dense = new double[size - firstDense][size - firstDense];
    private final double[] pivot = new double[size];
    private boolean mended;
    private int longestRow;

    private Factor(double[] values, int positives) {
      int[] end = Arrays.copyOf(factorStart, size);
      int[] visited = new int[size];
      int[] stack = new int[size];
      double[] work = new double[size];
      double[] denseScales = new double[dense.length];
      for (int j = 0; j < size; j++) {
        int top = reach(j, values, work, visited, stack);
        longestRow = Math.max(longestRow, size - top + Math.max(0, j - firstDense));
        double diagonal = work[j];
        double scale = Math.abs(diagonal);
        work[j] = 0;
        for (; top < size; top++) {
          int i = stack[top];
          double y = work[i];
          work[i] = 0;
          for (int at = factorStart[i], last = end[i]; at < last; at++) {
            work[row[at]] -= value[at] * y;
          }
          double entry = y / pivot[i];
          diagonal -= entry * y;
          scale += Math.abs(entry * y);
          row[end[i]] = j;
          value[end[i]++] = entry;
        }
        if (j < firstDense) {
          setPivot(j, diagonal, scale, positives);
        } else {
          work[j] = diagonal;
          denseScales[j - firstDense] = scale;
          for (int i = firstDense; i <= j; i++) {
            dense[i - firstDense][j - firstDense] = work[i];
            work[i] = 0;
          }
        }
      }
      DenseLdl.factor(
          dense,
          denseScales,
          (j, diagonal, scale) -> setPivot(firstDense + j, diagonal, scale, positives));
    }

    /** A pivot that rounding has swallowed is replaced, and the factor then only preconditions. */
    private double setPivot(int j, double diagonal, double scale, int positives) {
      double sign = order[j] < positives ? 1 : -1;
      boolean sound = sign * diagonal > 1e-16 * scale;
      mended |= !sound;
      pivot[j] = sound ? diagonal : sign * Math.max(1e-14 * scale, 1e-200);
      return pivot[j];
    }

    /**
     * For a sound factor: by row, a bound on the sum of the sizes of the entries of LDL' less the
     * matrix.
     */
    double[] backwardErrors() {
      double[] sums = new double[size];
      for (int j = 0; j < size; j++) {
        int column = j;
        int[] rows =
            j < firstDense
                ? Arrays.copyOfRange(row, factorStart[j], factorStart[j + 1])
                : IntStream.range(j + 1, size).toArray();
        double[] sizes =
            Doubles.of(
                rows.length,
                k ->
                    Math.abs(
                        column < firstDense
                            ? value[factorStart[column] + k]
                            : dense[column - firstDense][rows[k] - firstDense]));
        double weight =
            Rounded.afterOperations(longestRow + 8.0)
                * Math.abs(pivot[j])
                * (1 + Doubles.sum(sizes));
        sums[order[j]] += weight;
        for (int k = 0; k < rows.length; k++) {
          sums[order[rows[k]]] += weight * sizes[k];
        }
      }
      return sums;
    }

    /** Scatters column j, and stacks the columns of L that touch row j, in the order of use. */
    private int reach(int j, double[] values, double[] work, int[] visited, int[] stack) {
      int top = size;
      visited[j] = j;
      for (int at = columnStart[j]; at < columnStart[j + 1]; at++) {
        work[entryRow[at]] += values[entrySource[at]];
        int depth = 0;
        for (int i = entryRow[at]; i < firstDense && visited[i] != j; i = parent[i]) {
          stack[depth++] = i;
          visited[i] = j;
        }
        while (depth > 0) {
          stack[--top] = stack[--depth];
        }
      }
      return top;
    }

    /** Whether every pivot had the expected sign. */
    public boolean isSound() {
      return !mended;
    }

    /** The most terms in one inner product, on which the rounding error depends. */
    public int longestRow() {
      return longestRow;
    }

    public double[] solve(double[] b) {
      double[] x = forward(b);
      return backward(Doubles.of(size, j -> x[j] / pivot[j]));
    }

    /** Mb, where M'M is the inverse of a definite matrix. */
    public double[] half(double[] b) {
      return byRoots(forward(b));
    }

    /** M'b, for the M of {@link #half}. */
    public double[] otherHalf(double[] b) {
      return backward(byRoots(b));
    }

    private double[] byRoots(double[] x) {
      return Doubles.of(size, j -> x[j] / Math.sqrt(pivot[j]));
    }

    private double[] forward(double[] b) {
      double[] x = Doubles.of(size, k -> b[order[k]]);
      for (int j = 0; j < firstDense; j++) {
        for (int at = factorStart[j]; at < factorStart[j + 1]; at++) {
          x[row[at]] -= value[at] * x[j];
        }
      }
      double[] tail = Arrays.copyOfRange(x, firstDense, size);
      for (int j = 0; j < tail.length; j++) {
        Kernels.addOne(dense[j], -tail[j], j + 1, tail.length, tail);
      }
      System.arraycopy(tail, 0, x, firstDense, tail.length);
      return x;
    }

    /** Overwrites x. */
    private double[] backward(double[] x) {
      double[] result = new double[size];
      double[] tail = Arrays.copyOfRange(x, firstDense, size);
      for (int j = tail.length - 1; j >= 0; j--) {
        tail[j] -= Kernels.dot(dense[j], tail, j + 1, tail.length);
        x[firstDense + j] = tail[j];
        result[order[firstDense + j]] = tail[j];
      }
      for (int j = firstDense - 1; j >= 0; j--) {
        double sum = x[j];
        for (int at = factorStart[j]; at < factorStart[j + 1]; at++) {
          sum -= value[at] * x[row[at]];
        }
        x[j] = sum;
        result[order[j]] = sum;
      }
      return result;
    }
  }
}
