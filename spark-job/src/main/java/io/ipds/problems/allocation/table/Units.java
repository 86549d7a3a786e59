package io.ipds.problems.allocation.table;

import io.ipds.engine.Sized;
import io.ipds.linalg.Doubles;
import java.io.Serializable;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/**
 * One partition's rows, with those of a unit adjacent. It holds no bound, so it serves any.
 *
 * <p>A <i>measure</i> is what a constraint adds up: its {@code sum} or its count, or its {@code
 * per}. A <i>tally</i> is one measure over one group. Tallies are numbered across all measures.
 */
public final class Units implements Serializable, Sized {
  public static final int MAX_ROWS_OF_A_UNIT = 100_000;
  private static final long serialVersionUID = 1;

  /** Unit u has the rows from start[u] up to start[u + 1]. */
  public final int[] start;

  /** Each row's number in the input. */
  public final long[] number;

  /** What each row adds to the objective, negated if that is to be minimised. */
  public final double[] value;

  /** By measure: each row's tally, or the number of tallies if its constraint leaves it out. */
  public final int[][] tally;

  /** By measure; empty for a count. */
  private final double[][] amount;

  Units(int[] start, long[] number, double[] value, int[][] tally, double[][] amount) {
    this.start = start;
    this.number = number;
    this.value = value;
    this.tally = tally;
    this.amount = amount;
  }

  public int count() {
    return start.length - 1;
  }

  public double amount(int measure, int row) {
    return amount[measure].length == 0 ? 1 : amount[measure][row];
  }

  /** These rows, as units that begin at these places among them. */
  public Units subset(int[] rows, int[] ownStart) {
    UnaryOperator<double[]> taken =
        all -> all.length == 0 ? all : Doubles.of(rows.length, k -> all[rows[k]]);
    return new Units(
        ownStart,
        Arrays.stream(rows).mapToLong(row -> number[row]).toArray(),
        taken.apply(value),
        Arrays.stream(tally)
            .map(all -> Arrays.stream(rows).map(row -> all[row]).toArray())
            .toArray(int[][]::new),
        Arrays.stream(amount).map(taken).toArray(double[][]::new));
  }

  @Override
  public long bytes() {
    return 4L * start.length
        + (16L + 4L * tally.length) * number.length
        + 8 * Arrays.stream(amount).distinct().mapToLong(all -> all.length).sum();
  }
}
