package io.ipds.problems.allocation.limits;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.Units;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/** The sums over all rows under some shares, and the units' gain under some prices. */
public final class Totals implements Serializable {
  private static final long serialVersionUID = 1;

  /**
   * By tally: the sum of share * amount, the same for the amounts' sizes, and that of the shares
   * and of share * value.
   */
  final PreciseSum[] use;

  final double[] sizes;
  public final double[] chosenByTally;
  public final double[] valueByTally;
  final PreciseSum value = new PreciseSum();
  private final PreciseSum gain = new PreciseSum();
  public double chosen;

  /** The units that get something, and those that have a fraction. */
  public long served;

  public long split;

  /** The most by which the shares of a unit miss its bounds, as a share of those. */
  double unitExcess;

  public Totals(int tallies) {
    use = PreciseSum.zeros(tallies + 1);
    sizes = new double[tallies + 1];
    chosenByTally = new double[tallies + 1];
    valueByTally = new double[tallies + 1];
  }

  public void add(Units block, int unit, double[] shares, AllocationSpec.Each each) {
    double sum = 0;
    boolean isSplit = false;
    for (int first = block.start[unit], row = first; row < block.start[unit + 1]; row++) {
      double share = shares[row - first];
      if (share > 0) {
        sum += share;
        isSplit |= share < 1;
        value.addProduct(share, block.value[row]);
        for (int m = 0; m < block.tally.length; m++) {
          int tally = block.tally[m][row];
          use[tally].addProduct(share, block.amount(m, row));
          sizes[tally] += share * Math.abs(block.amount(m, row));
          chosenByTally[tally] += share;
          valueByTally[tally] += share * block.value[row];
        }
      }
    }
    chosen += sum;
    served += sum > 0 ? 1 : 0;
    split += isSplit ? 1 : 0;
    if (sum > each.atMost() || sum < each.atLeast()) {
      unitExcess =
          Math.max(
              unitExcess, sum > each.atMost() ? sum / each.atMost() - 1 : 1 - sum / each.atLeast());
    }
  }

  public void addGain(Response response) {
    gain.add(response.gain);
  }

  /** Reuses this one. */
  public Totals merge(Totals other) {
    IntStream.range(0, use.length).forEach(tally -> use[tally].add(1, other.use[tally]));
    Doubles.add(sizes, 1, other.sizes);
    Doubles.add(chosenByTally, 1, other.chosenByTally);
    Doubles.add(valueByTally, 1, other.valueByTally);
    value.add(1, other.value);
    gain.add(1, other.gain);
    chosen += other.chosen;
    served += other.served;
    split += other.split;
    unitExcess = Math.max(unitExcess, other.unitExcess);
    return this;
  }

  public double value() {
    return value.value();
  }

  /** The limit's left side less a number, with hardly any rounding. */
  public double above(Limit limit, double number) {
    PreciseSum sum = new PreciseSum().add(1, use[limit.sum()]).add(-number);
    return (limit.per() < 0 ? sum : sum.add(-limit.ratio(), use[limit.per()])).value();
  }

  /**
   * How far reading decimal numbers can have moved the limit's left side against its bounds. By
   * this much, 0.1 and 0.2 exceed 0.3.
   */
  public double readingError(Limit limit) {
    return Rounded.afterOperations(4)
        * (sizes[limit.sum()]
            + (limit.per() < 0 ? 0 : Math.abs(limit.ratio()) * sizes[limit.per()]));
  }

  /**
   * Weak duality: no shares that meet the limits have a higher value. The prices must be those of
   * the gain.
   */
  public Rounded bound(List<Limit> limits, double[] prices) {
    PreciseSum sum = new PreciseSum().add(1, gain);
    for (int j = 0; j < prices.length; j++) {
      double bound = limits.get(j).boundAt(prices[j]);
      // The second term covers the reading of a decimal bound.
      sum.addProduct(prices[j], bound)
          .add(Rounded.afterOperations(1) * Math.abs(prices[j] * bound));
    }
    return sum.result();
  }
}
