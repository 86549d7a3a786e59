package io.ipds.problems.program;

import io.ipds.engine.Task;
import io.ipds.solver.Candidate;
import java.io.Serializable;
import java.util.Iterator;
import java.util.Objects;
import java.util.TreeSet;

/**
 * The full pass: evaluates every constraint at x, and keeps the rows that are most violated, or
 * else nearest to it, with each row scaled to unit norm. Copies of one row count once.
 */
record Sweep(double[] x, int wanted, double tolerance, double absoluteTolerance, long entriesPerRow)
    implements Task<RowBlock, Sweep.Found> {

  /** A row, with how far x lies beyond it. Rows sort from the least violated. */
  record Ranked(double distance, long content, ProgramRow row)
      implements Comparable<Ranked>, Serializable {
    @Override
    public int compareTo(Ranked other) {
      return distance != other.distance
          ? Double.compare(distance, other.distance)
          : Long.compare(content, other.content);
    }
  }

  /** See {@link Candidate} for the violation and the excess. */
  record Found(TreeSet<Ranked> rows, double violation, double excess) implements Serializable {}

  @Override
  public Found run(Iterator<RowBlock> blocks) {
    TreeSet<Ranked> rows = new TreeSet<>();
    double[] values = new double[RowBlock.MOST_ROWS];
    double violation = 0;
    double excess = 0;
    double threshold = Double.NEGATIVE_INFINITY;
    while (blocks.hasNext()) {
      RowBlock block = blocks.next();
      block.evaluate(x, values);
      for (int i = 0; i < block.rows(); i++) {
        double over = values[i] - block.upper[i];
        double under = block.lower[i] - values[i];
        double beyond = Math.max(over, under);
        if (!(beyond <= 0)) {
          violation = Math.max(violation, beyond);
          excess =
              Math.max(
                  excess,
                  Math.max(
                      Candidate.excess(over, allowed(block.upper[i], block.largest[i])),
                      Candidate.excess(under, allowed(block.lower[i], block.largest[i]))));
        }
        double distance = beyond / Math.max(block.norm[i], Double.MIN_NORMAL);
        if (distance > threshold && (beyond > 0 || block.norm[i] > 0)) {
          ProgramRow row = block.row(i);
          rows.add(new Ranked(distance, row.content(), row));
          if (rows.size() > wanted) {
            threshold = Objects.requireNonNull(rows.pollFirst()).distance();
          }
        }
      }
    }
    return new Found(rows, violation, Double.isNaN(violation) ? Double.NaN : excess);
  }

  private double allowed(double bound, double largest) {
    return tolerance * Math.max(Math.abs(bound), largest) + absoluteTolerance;
  }

  @Override
  public Found merge(Found earlier, Found later) {
    earlier.rows().addAll(later.rows());
    while (earlier.rows().size() > wanted) {
      earlier.rows().pollFirst();
    }
    return new Found(
        earlier.rows(),
        Math.max(earlier.violation(), later.violation()),
        Math.max(earlier.excess(), later.excess()));
  }

  @Override
  public long carried() {
    return x.length;
  }

  @Override
  public long returned() {
    return wanted * (2 * entriesPerRow + 20);
  }
}
