package io.ipds.problems.allocation.limits;

import io.ipds.problems.allocation.table.Hashes;
import io.ipds.problems.allocation.table.Units;
import java.io.Serializable;
import java.util.List;

/**
 * Prices as the executors apply them. A row's reduced value is its value, less each of its amounts
 * times the price of its tally.
 *
 * @param byTally with a 0 at the end, for the rows that a constraint leaves out
 * @param sizes of the terms that each of those was summed from, which bound its rounding
 * @param tieBreak each value is moved by a random part of this, so that equal rows do not all make
 *     the same choice
 * @param countsValues false to price the limits alone
 */
public record Prices(double[] byTally, double[] sizes, double tieBreak, boolean countsValues)
    implements Serializable {
  private static final long TIE_SEED = 0;

  public static Prices of(List<Limit> limits, double[] prices, int tallies, double tieBreak) {
    double[] byTally = new double[tallies + 1];
    double[] sizes = new double[tallies + 1];
    for (int j = 0; j < prices.length; j++) {
      Limit limit = limits.get(j);
      byTally[limit.sum()] += prices[j];
      sizes[limit.sum()] += Math.abs(prices[j]);
      if (limit.per() >= 0) {
        byTally[limit.per()] -= prices[j] * limit.ratio();
        sizes[limit.per()] += Math.abs(prices[j] * limit.ratio());
      }
    }
    return new Prices(byTally, sizes, tieBreak, true);
  }

  public Prices withoutValues() {
    return new Prices(byTally, sizes, 0, false);
  }

  /**
   * What breaking ties adds to a row's value. A row that is worth just 0 is not to be chosen for
   * that.
   */
  public double nudge(Units block, int row) {
    return tieBreak == 0
        ? 0
        : (block.value[row] == 0 ? -tieBreak : tieBreak)
            * Hashes.ticket(block.number[row], TIE_SEED);
  }
}
