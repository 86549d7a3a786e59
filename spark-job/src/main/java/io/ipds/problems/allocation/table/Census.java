package io.ipds.problems.allocation.table;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import java.io.Serializable;
import java.util.Iterator;

/** What one round over the units finds. Its size does not grow with the rows. */
public final class Census implements Serializable {
  private static final long serialVersionUID = 1;

  /** By tally: its rows, and the sum of the squares of their amounts. */
  public final double[] rows;

  public final double[] squares;
  private long units;
  private long bytes;
  private long nonZeroValues;
  private long exponentsOfValues;

  /** The first row of a unit with too few rows, and of one with too many; or the largest long. */
  long firstOfShortUnit = Long.MAX_VALUE;

  long firstOfLongUnit = Long.MAX_VALUE;

  private Census(int tallies) {
    rows = new double[tallies + 1];
    squares = new double[tallies + 1];
  }

  record Take(int tallies, int leastRows) implements Task<Units, Census> {
    @Override
    public Census run(Iterator<Units> blocks) {
      Census census = new Census(tallies);
      blocks.forEachRemaining(block -> census.add(block, leastRows));
      return census;
    }

    @Override
    public Census merge(Census earlier, Census later) {
      Doubles.add(earlier.rows, 1, later.rows);
      Doubles.add(earlier.squares, 1, later.squares);
      earlier.units += later.units;
      earlier.bytes += later.bytes;
      earlier.nonZeroValues += later.nonZeroValues;
      earlier.exponentsOfValues += later.exponentsOfValues;
      earlier.firstOfShortUnit = Math.min(earlier.firstOfShortUnit, later.firstOfShortUnit);
      earlier.firstOfLongUnit = Math.min(earlier.firstOfLongUnit, later.firstOfLongUnit);
      return earlier;
    }

    @Override
    public long returned() {
      return 2L * tallies;
    }
  }

  private void add(Units block, int leastRows) {
    units += block.count();
    bytes += block.bytes();
    for (int unit = 0; unit < block.count(); unit++) {
      int size = block.start[unit + 1] - block.start[unit];
      if (size < leastRows) {
        firstOfShortUnit = Math.min(firstOfShortUnit, block.number[block.start[unit]]);
      } else if (size > Units.MAX_ROWS_OF_A_UNIT) {
        firstOfLongUnit = Math.min(firstOfLongUnit, block.number[block.start[unit]]);
      }
    }
    for (int row = 0; row < block.value.length; row++) {
      if (block.value[row] != 0) {
        nonZeroValues++;
        exponentsOfValues += Math.getExponent(block.value[row]);
      }
      for (int m = 0; m < block.tally.length; m++) {
        rows[block.tally[m][row]]++;
        squares[block.tally[m][row]] += block.amount(m, row) * block.amount(m, row);
      }
    }
  }

  public long units() {
    return units;
  }

  public long bytes() {
    return bytes;
  }

  /** About the geometric mean of the values' sizes, which a few prohibitive ones hardly move. */
  public double usualValue() {
    return Math.pow(2, 0.5 + (double) exponentsOfValues / Math.max(1, nonZeroValues));
  }
}
