package io.ipds.problems.allocation.limits;

import io.ipds.linalg.Rounded;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.Units;
import java.util.Arrays;

/** The best whole shares of one unit at a time, under some prices. For one thread. */
public final class Response {
  private final Prices prices;
  private final AllocationSpec.Each each;

  /** By a row's place in the unit. Each is raised by a bound on its rounding. */
  public double[] reduced = new double[0];

  public double[] shares = new double[0];
  public int rows;
  public int chosen;

  /**
   * At least the most that any shares of the unit could gain under the prices, with no ties broken.
   */
  public double gain;

  /** The mean size of the terms of its rows' reduced values. */
  public double size;

  public Response(Prices prices, AllocationSpec.Each each) {
    this.prices = prices;
    this.each = each;
  }

  public void of(Units block, int unit) {
    int first = block.start[unit];
    rows = block.start[unit + 1] - first;
    if (rows > reduced.length) {
      reduced = new double[2 * rows];
      shares = new double[2 * rows];
    }
    // It also covers the rounding of the gain's sum, and of reading decimal numbers.
    double rounding = Rounded.afterOperations(2.0 * block.tally.length + each.atMost() + 10);
    int positive = 0;
    int zeros = 0;
    size = 0;
    for (int k = 0; k < rows; k++) {
      int row = first + k;
      double value = prices.countsValues() ? block.value[row] + prices.nudge(block, row) : 0;
      double terms = Math.abs(value);
      for (int m = 0; m < block.tally.length; m++) {
        int tally = block.tally[m][row];
        double amount = block.amount(m, row);
        value -= prices.byTally()[tally] * amount;
        terms += prices.sizes()[tally] * Math.abs(amount);
      }
      reduced[k] = value + rounding * terms;
      shares[k] = 0;
      size += terms;
      positive += reduced[k] > 0 ? 1 : 0;
      zeros += block.value[row] == 0 ? 1 : 0;
    }
    size /= rows;
    chosen = Math.max(each.atLeast(), Math.min(each.atMost(), positive));
    gain = prices.tieBreak() * Math.min(zeros, each.atMost());
    if (chosen > 0) {
      choose();
    }
  }

  /** Of equal rows, the first are chosen. */
  private void choose() {
    double least = reduced[0];
    int equal = 1;
    if (chosen == 1) {
      for (int k = 1; k < rows; k++) {
        least = Math.max(least, reduced[k]);
      }
    } else {
      double[] sorted = Arrays.copyOf(reduced, rows);
      Arrays.sort(sorted);
      least = sorted[rows - chosen];
      while (equal < chosen && sorted[rows - chosen + equal] == least) {
        equal++;
      }
    }
    for (int k = 0; k < rows; k++) {
      if (reduced[k] > least || (reduced[k] == least && equal-- > 0)) {
        shares[k] = 1;
        gain += reduced[k];
      }
    }
  }
}
