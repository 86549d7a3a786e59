package io.ipds.problems.allocation.solve;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Evaluation;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.limits.PricedShares;
import io.ipds.problems.allocation.limits.Prices;
import io.ipds.problems.allocation.limits.Response;
import io.ipds.problems.allocation.limits.Totals;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.Units;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The paper's step 1, for every unit: the shares y that maximise the reduced values less rho omega,
 * with omega = |y - 1/2|^2 / 2. That is a projection onto the unit's capped simplex. The same pass
 * sums the units' best responses, which certify the prices.
 */
record SmoothedPass(Prices prices, AllocationSpec.Each each, double rho, int stripes)
    implements Task<Units, SmoothedPass.Sums> {
  private static final int MAX_ITERATIONS = 100;

  /** A share that is this near 0 or 1 is taken as that. */
  private static final double ROUNDING = 1e-9;

  /** The sums of one pass. */
  static final class Sums implements Serializable {
    private static final long serialVersionUID = 1;

    final Totals best;

    /** By stripe of the units, and by tally. */
    private final double[][] use;

    /** By tally: about how many of its rows have a share that moves with their price. */
    final double[] moving;

    /** The sum of the maxima, with omega less its value at whole shares. */
    double value;

    /** The rows with a fraction. */
    double undecided;

    private Sums(int slots, int stripes) {
      best = new Totals(slots - 1);
      use = new double[stripes][slots];
      moving = new double[slots];
    }

    /** By stripe: the left side of each limit. */
    double[][] use(List<Limit> limits) {
      return Arrays.stream(use)
          .map(
              own ->
                  limits.stream()
                      .mapToDouble(
                          limit ->
                              own[limit.sum()]
                                  - (limit.per() < 0 ? 0 : limit.ratio() * own[limit.per()]))
                      .toArray())
          .toArray(double[][]::new);
    }
  }

  /** Reads the rows, and enters the best responses and their bound in the certificate. */
  static Sums at(Allocation problem, double[] prices, double rho, int stripes) {
    PricedShares best = new PricedShares(problem.applied(prices, 0), problem.choices.each());
    Sums sums =
        problem.pass(
            "the units' smoothed responses",
            new SmoothedPass(best.prices(), best.each(), rho, stripes));
    problem.offer(new Evaluation(problem.limits, best, sums.best), prices);
    return sums;
  }

  @Override
  public Sums run(Iterator<Units> blocks) {
    Sums sums = new Sums(prices.byTally().length, stripes);
    Response response = new Response(prices, each);
    blocks.forEachRemaining(
        block -> {
          for (int unit = 0; unit < block.count(); unit++) {
            response.of(block, unit);
            sums.best.add(block, unit, response.shares, each);
            sums.best.addGain(response);
            add(block, unit, response, sums);
          }
        });
    return sums;
  }

  private void add(Units block, int unit, Response response, Sums sums) {
    double level = level(response.reduced, response.rows, rho, each);
    int fractions = 0;
    for (int k = 0; k < response.rows; k++) {
      double share = share(response.reduced[k], level, rho);
      fractions += share > 0 && share < 1 ? 1 : 0;
    }
    sums.undecided += fractions;
    // Where the unit's sum is at a bound, its rows can only trade with each other.
    double moving = level == 0 ? 1 : 1 - 1.0 / Math.max(1, fractions);
    double[] use = sums.use[unit % stripes];
    for (int k = 0; k < response.rows; k++) {
      double share = share(response.reduced[k], level, rho);
      if (share > 0) {
        int row = block.start[unit] + k;
        sums.value += share * (response.reduced[k] + rho / 2 * (1 - share));
        for (int m = 0; m < block.tally.length; m++) {
          use[block.tally[m][row]] += share * block.amount(m, row);
          sums.moving[block.tally[m][row]] += share < 1 ? moving : 0;
        }
      }
    }
  }

  static double share(double reduced, double level, double rho) {
    double share = 0.5 + (reduced - level) / rho;
    return share <= ROUNDING ? 0 : share >= 1 - ROUNDING ? 1 : share;
  }

  /**
   * The reduced value that gets half a share. It is 0 unless the unit's sum would then be out of
   * bounds. That sum is piecewise linear in it, so Newton's method ends on the exact level.
   */
  static double level(double[] reduced, int rows, double rho, AllocationSpec.Each each) {
    double level = 0;
    double wanted = 0;
    double low = Double.NEGATIVE_INFINITY;
    double high = Double.POSITIVE_INFINITY;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      double sum = 0;
      int fractions = 0;
      double leastWhole = Double.POSITIVE_INFINITY;
      double mostLeftOut = Double.NEGATIVE_INFINITY;
      double most = Double.NEGATIVE_INFINITY;
      for (int k = 0; k < rows; k++) {
        double share = share(reduced[k], level, rho);
        sum += share;
        fractions += share > 0 && share < 1 ? 1 : 0;
        leastWhole = share == 1 && reduced[k] < leastWhole ? reduced[k] : leastWhole;
        mostLeftOut = share == 0 && reduced[k] > mostLeftOut ? reduced[k] : mostLeftOut;
        most = reduced[k] > most ? reduced[k] : most;
      }
      wanted = iteration == 0 ? Doubles.clip(sum, each.atLeast(), each.atMost()) : wanted;
      if (Math.abs(sum - wanted) <= rows * ROUNDING) {
        break;
      }
      low = sum > wanted ? level : low;
      high = sum > wanted ? high : level;
      level =
          iteration == 0 && wanted == 1
              ? most - rho / 2
              : fractions > 0
                  ? level + rho * (sum - wanted) / fractions
                  : sum > wanted ? leastWhole + rho / 2 : mostLeftOut - rho / 2;
      level =
          level > low && level < high
              ? level
              : Double.isFinite(high - low)
                  ? (low + high) / 2
                  : sum > wanted ? low + rho : high - rho;
    }
    return level;
  }

  @Override
  public Sums merge(Sums earlier, Sums later) {
    earlier.best.merge(later.best);
    IntStream.range(0, stripes).forEach(s -> Doubles.add(earlier.use[s], 1, later.use[s]));
    Doubles.add(earlier.moving, 1, later.moving);
    earlier.value += later.value;
    earlier.undecided += later.undecided;
    return earlier;
  }

  @Override
  public long carried() {
    return 2L * prices.byTally().length;
  }

  @Override
  public long returned() {
    return (8L + stripes) * prices.byTally().length;
  }
}
