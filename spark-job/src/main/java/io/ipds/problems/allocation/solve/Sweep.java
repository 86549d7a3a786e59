package io.ipds.problems.allocation.solve;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Roots;
import io.ipds.problems.allocation.limits.Prices;
import io.ipds.problems.allocation.limits.Response;
import io.ipds.problems.allocation.limits.Totals;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.Hashes;
import io.ipds.problems.allocation.table.Units;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The solver's pass. It sums every unit's best response to some prices, and samples the units by
 * how near they are to another choice. The nearest are all taken, and each stratum of farther ones
 * gets about as many rows as the one before, up to the reach, and fewer from there on.
 *
 * @param rarity by tally: below 1 where it has few rows, which brings them nearer
 * @param usualValue keeps a unit whose values are all 0 from seeming far
 * @param draw how many rows to take, and where
 */
record Sweep(Prices prices, AllocationSpec.Each each, double[] rarity, double usualValue, Draw draw)
    implements Task<Units, Sweep.Result> {
  /** Each stratum has distances within a factor of 4. */
  private static final int STRATA = 40;

  private static final int STRATUM_OF_ONE = 32;

  /**
   * A unit is sampled with its rows that are at most this many times as far as it is, or as the
   * reach.
   */
  private static final double SPREAD = 8;

  private static final int MAX_ROWS_OF_A_UNIT = 32;

  /**
   * How to sample.
   *
   * @param share of the rows to take
   * @param reach the distance up to which units changed their choice in the last step
   */
  record Draw(double share, double reach, long seed) implements Serializable {}

  /**
   * Some units, each with only the rows that are near a change.
   *
   * @param weight how many units each stands for
   * @param fixed how many of each unit's other rows are chosen
   * @param chosen by row
   */
  record Sample(Units units, double[] weight, double[] distance, int[] fixed, double[] chosen)
      implements Serializable {}

  record Result(Totals totals, List<Sample> samples) implements Serializable {}

  @Override
  public Result run(Iterator<Units> blocks) {
    Result result = new Result(new Totals(rarity.length - 1), new ArrayList<>());
    blocks.forEachRemaining(block -> result.samples().add(read(block, result.totals())));
    return result;
  }

  private Sample read(Units block, Totals totals) {
    Nearness near = new Nearness(new Response(prices, each));
    byte[] strata = new byte[block.count()];
    double[] rows = new double[STRATA + 1];
    for (int unit = 0; unit < block.count(); unit++) {
      near.of(block, unit);
      totals.add(block, unit, near.response.shares, each);
      totals.addGain(near.response);
      strata[unit] = (byte) stratum(near.distance);
      rows[strata[unit]] += Math.min(near.count, MAX_ROWS_OF_A_UNIT);
    }
    double[] chance = chances(rows, draw.share() * block.value.length);
    int[] drawn =
        IntStream.range(0, strata.length)
            .filter(
                unit ->
                    Hashes.ticket(block.number[block.start[unit]], draw.seed())
                        < chance[strata[unit]])
            .toArray();
    IntStream.Builder kept = IntStream.builder();
    DoubleStream.Builder chosen = DoubleStream.builder();
    int[] start = new int[drawn.length + 1];
    int[] fixed = new int[drawn.length];
    double[] distance = new double[drawn.length];
    for (int s = 0; s < drawn.length; s++) {
      near.of(block, drawn[s]);
      distance[s] = near.distance;
      fixed[s] = near.response.chosen;
      int[] own = near.nearest();
      for (int k : own) {
        kept.add(block.start[drawn[s]] + k);
        chosen.add(near.response.shares[k]);
        fixed[s] -= (int) near.response.shares[k];
      }
      start[s + 1] = start[s] + own.length;
    }
    return new Sample(
        block.subset(kept.build().toArray(), start),
        Doubles.of(drawn.length, s -> 1 / chance[strata[drawn[s]]]),
        distance,
        fixed,
        chosen.build().toArray());
  }

  /** The last is that of the units which have no other choice. */
  private static int stratum(double distance) {
    return Double.isInfinite(distance)
        ? STRATA
        : Math.max(0, Math.min(STRATA - 1, STRATUM_OF_ONE + (Math.getExponent(distance) >> 1)));
  }

  /** By stratum, so that about this many of their rows are drawn. */
  private double[] chances(double[] rows, double wanted) {
    // Before the first step nothing says which strata matter, so the large ones get more.
    double[] parts =
        Doubles.of(
            STRATA,
            s ->
                Double.isInfinite(draw.reach())
                    ? Math.sqrt(rows[s] + 1)
                    : Math.pow(0.25, Math.max(0, s - stratum(draw.reach()))));
    DoubleFunction<double[]> underQuota =
        logQuota ->
            Doubles.of(
                STRATA + 1,
                s -> s == STRATA ? 0 : Math.min(1, Math.exp(logQuota) * parts[s] / rows[s]));
    return underQuota.apply(
        Roots.ofFalling(
            logQuota -> wanted - Doubles.dot(underQuota.apply(logQuota), rows), -10, 100));
  }

  /**
   * How near one unit's rows are to coming in or going out, as a share of the size of its values.
   */
  private final class Nearness {
    final Response response;
    private double[] byRow = new double[0];

    /**
     * Those of the chosen row that would go first, and of the other row that would come first; or
     * -1.
     */
    private int worstIn;

    private int bestOut;
    private double radius;
    double distance;

    /** The rows within the radius. */
    int count;

    Nearness(Response response) {
      this.response = response;
    }

    void of(Units block, int unit) {
      response.of(block, unit);
      double[] reduced = response.reduced;
      byRow = byRow.length < reduced.length ? new double[reduced.length] : byRow;
      worstIn = -1;
      bestOut = -1;
      for (int k = 0; k < response.rows; k++) {
        if (response.shares[k] > 0) {
          worstIn = worstIn < 0 || reduced[k] < reduced[worstIn] ? k : worstIn;
        } else {
          bestOut = bestOut < 0 || reduced[k] > reduced[bestOut] ? k : bestOut;
        }
      }
      double toEnter =
          Math.min(
              worstIn < 0 ? Double.POSITIVE_INFINITY : reduced[worstIn],
              response.chosen < each.atMost() ? 0 : Double.POSITIVE_INFINITY);
      double toLeave =
          Math.max(
              bestOut < 0 ? Double.NEGATIVE_INFINITY : reduced[bestOut],
              response.chosen > each.atLeast() ? 0 : Double.NEGATIVE_INFINITY);
      double perSize = 1 / (response.size + 0.01 * usualValue);
      distance = Double.POSITIVE_INFINITY;
      for (int k = 0; k < response.rows; k++) {
        double rarest = 1;
        for (int[] tallies : block.tally) {
          double own = rarity[tallies[block.start[unit] + k]];
          rarest = own < rarest ? own : rarest;
        }
        byRow[k] =
            rarest
                * perSize
                * (response.shares[k] > 0 ? reduced[k] - toLeave : toEnter - reduced[k]);
        distance = byRow[k] < distance ? byRow[k] : distance;
      }
      radius = SPREAD * Math.max(distance, draw.reach());
      count = 0;
      for (int k = 0; k < response.rows; k++) {
        count += byRow[k] <= radius ? 1 : 0;
      }
    }

    /**
     * The places of the rows to sample. A row comes in at the cost of another, which must be there
     * too.
     */
    int[] nearest() {
      IntStream within = IntStream.range(0, response.rows).filter(k -> byRow[k] <= radius);
      if (count > MAX_ROWS_OF_A_UNIT) {
        within =
            within
                .boxed()
                .sorted(Comparator.comparingDouble(k -> byRow[k]))
                .limit(MAX_ROWS_OF_A_UNIT)
                .mapToInt(k -> k);
      }
      int[] own = within.toArray();
      boolean hasIn = Arrays.stream(own).anyMatch(k -> response.shares[k] > 0);
      boolean hasOut = Arrays.stream(own).anyMatch(k -> response.shares[k] == 0);
      int partner = !hasIn ? worstIn : !hasOut ? bestOut : -1;
      return partner < 0
          ? own
          : IntStream.concat(Arrays.stream(own), IntStream.of(partner)).toArray();
    }
  }

  @Override
  public Result merge(Result earlier, Result later) {
    earlier.totals().merge(later.totals());
    earlier.samples().addAll(later.samples());
    return earlier;
  }

  @Override
  public long carried() {
    return 3L * rarity.length;
  }

  @Override
  public long returned() {
    return 8L * rarity.length;
  }
}
