package io.ipds.problems.program.workingset;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.problems.program.model.RowContent;
import io.ipds.problems.program.model.RowSide;
import io.ipds.solver.Settings;
import io.ipds.solver.Violations;
import java.io.Serializable;
import java.util.Iterator;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The full pass: evaluates every constraint at x, and keeps the rows that are most violated, or
 * else nearest to violation, with each row scaled to unit norm. Copies of one row count once. The
 * kept rows may all be alike, as neighbours on a grid are, so it also draws a uniform sample of the
 * violated rows.
 *
 * @param drawsFromAll whether the sample is of all rows, and as large as {@code wanted}. A linear
 *     objective is unbounded until rows enclose it
 */
public record ViolationScan(
    double[] x, int wanted, Settings settings, long entriesPerRow, boolean drawsFromAll)
    implements Task<RowBlock, ViolationScan.Found> {
  /** One row is drawn for each this many that are wanted. */
  private static final int WANTED_PER_DRAW = 4;

  /** A violation of this many times its rounding error needs no precise evaluation. */
  private static final double CLEAR_OF_ROUNDING = 1e6;

  /** A row, with how far x lies beyond it. Rows sort from the least violated. */
  record Ranked(double distance, ProgramRow row) implements Comparable<Ranked>, Serializable {
    @Override
    public int compareTo(Ranked other) {
      return distance != other.distance
          ? Double.compare(distance, other.distance)
          : new RowContent(row).compareTo(new RowContent(other.row));
    }
  }

  /** What a scan has seen so far. */
  public static final class Found implements Serializable {
    private static final long serialVersionUID = 1;

    final TreeSet<Ranked> rows = new TreeSet<>();

    /**
     * An even sample of the violated rows: those with the lowest hash of their id, called their
     * lot.
     */
    final TreeMap<Long, ProgramRow> drawn = new TreeMap<>();

    public final Violations violations = new Violations();

    /** Whether every row is among these, or equals one of them, or holds at every point. */
    boolean whole = true;

    /** A row no farther beyond x than this is not wanted. */
    private double threshold = Double.NEGATIVE_INFINITY;

    /** A row with a higher lot than this is not drawn. */
    private long lastLot = Long.MAX_VALUE;

    private void draw(long lot, ProgramRow row, int wanted) {
      drawn.put(lot, row);
      if (drawn.size() > wanted) {
        lastLot = drawn.pollLastEntry().getKey();
      }
    }

    boolean wants(double distance) {
      return !(distance < threshold);
    }

    void keep(Ranked row, int wanted) {
      rows.add(row);
      if (rows.size() > wanted) {
        threshold = Objects.requireNonNull(rows.pollFirst()).distance();
        whole = false;
      }
    }
  }

  @Override
  public Found run(Iterator<RowBlock> blocks) {
    Found found = new Found();
    double[] values = new double[RowBlock.MAX_ROWS];
    int[] far = new int[RowBlock.MAX_ROWS];
    while (blocks.hasNext()) {
      RowBlock block = blocks.next();
      block.evaluate(x, values);
      recordViolations(block, values, found.violations);
      drawViolated(block, values, found);
      int count = measure(block, values, found.threshold, far);
      for (int k = 0; k < count; k++) {
        offer(block, far[k], values[far[k]], found);
      }
    }
    return found;
  }

  /** Turns each value into how far it is beyond its bounds, and records that with its rounding. */
  public void recordViolations(RowBlock block, double[] values, Violations violations) {
    // By Cauchy and Schwarz, the sizes of a row's terms add up to at most its norm times this.
    double length = Doubles.norm(x);
    double rounding =
        Rounded.afterOperations(block.longestRow() + 8.0)
            * (block.isLinear() ? length : length + length * length);
    for (int i = 0; i < block.rows(); i++) {
      double over = values[i] - block.upper[i];
      double under = block.lower[i] - values[i];
      double error = rounding * Math.max(block.norm[i], block.largest[i]) * 2;
      values[i] = Math.max(over, under);
      if (!(values[i] < -error)) {
        recordSide(block, i, block.upper[i], 1, new Rounded(over, error), violations);
        recordSide(block, i, block.lower[i], -1, new Rounded(under, error), violations);
      }
    }
  }

  /** Where the rounding is not far below the value, the row is evaluated again, precisely. */
  private void recordSide(
      RowBlock block, int i, double bound, int sign, Rounded quick, Violations violations) {
    if (Double.isFinite(bound) && !(quick.upper() < 0)) {
      Rounded value =
          quick.value() > CLEAR_OF_ROUNDING * quick.error()
              ? new Rounded(quick.value(), quick.error() + Math.ulp(quick.value()))
              : new RowSide(block.row(i), sign, bound, false).at(x);
      violations.add(value, settings.allowed(RowSide.scale(bound, block.largest[i])));
    }
  }

  /** A row's lot is Fibonacci's hash of its id, which spreads any run of ids evenly. */
  private void drawViolated(RowBlock block, double[] values, Found found) {
    for (int i = 0; i < block.rows(); i++) {
      long lot = (block.first + i) * 0x9E3779B97F4A7C15L;
      if (lot < found.lastLot && (values[i] > 0 || drawsFromAll)) {
        found.draw(lot, block.row(i), draws());
      }
    }
  }

  private int draws() {
    return drawsFromAll ? wanted : wanted / WANTED_PER_DRAW;
  }

  /** Scales the values to distances, and lists the rows that are not below the threshold. */
  private static int measure(RowBlock block, double[] values, double threshold, int[] far) {
    int count = 0;
    for (int i = 0; i < block.rows(); i++) {
      values[i] /= Math.max(block.norm[i], Double.MIN_NORMAL);
      if (!(values[i] < threshold)) {
        far[count++] = i;
      }
    }
    return count;
  }

  private void offer(RowBlock block, int i, double distance, Found found) {
    boolean alwaysHolds =
        (block.largest[i] == 0 && distance <= 0)
            || (Double.isInfinite(block.lower[i]) && Double.isInfinite(block.upper[i]));
    if (alwaysHolds) {
      return;
    }
    if (distance > found.threshold) {
      found.keep(new Ranked(distance, block.row(i)), wanted);
    } else {
      found.whole = false;
    }
  }

  @Override
  public Found merge(Found earlier, Found later) {
    later.rows.forEach(row -> earlier.keep(row, wanted));
    later.drawn.forEach((lot, row) -> earlier.draw(lot, row, draws()));
    earlier.violations.addAll(later.violations);
    earlier.whole &= later.whole;
    return earlier;
  }

  @Override
  public long carried() {
    return x.length;
  }

  @Override
  public long returned() {
    return ((long) wanted + draws()) * numbersPerRow(entriesPerRow);
  }

  /**
   * About what a returned row takes: an index and a value for each entry, and its name and bounds.
   */
  static long numbersPerRow(long entries) {
    return 2 * entries + 20;
  }
}
