package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.limits.PricedShares;
import io.ipds.problems.allocation.limits.Totals;
import io.ipds.problems.allocation.table.Units;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The sampled units in the driver. All other units keep their responses to the prices of the pass,
 * so the limits leave the core only some room to change.
 *
 * <p>A unit's variables are its rows' shares, and then an idle one for what it leaves untaken, if
 * its bounds allow that. So their sum is fixed.
 */
final class Core {
  private static final long IDLE = -1;
  private static final double SMALLEST_SIZE = 0.1;

  final List<Limit> limits;
  final Columns columns = new Columns();

  /**
   * By unit: its first variable, with one more at the end; how many units it stands for; and how
   * near it is to a change.
   */
  final int[] start;

  final double[] weight;
  final double[] distance;

  /** By unit: its largest coefficient, over the usual one of that limit. */
  final double[] size;

  /**
   * By variable: its largest amount, its amount in the responses, its value, and what breaks its
   * ties.
   */
  final double[] cap;

  final double[] base;
  final double[] value;
  final double[] nudge;
  private final long[] number;

  /** By limit: the least and the most change of its left side, and how far rounding blurs those. */
  final double[] lowRoom;

  final double[] highRoom;
  final double[] blur;
  final int variables;
  final int rows;
  private final PricedShares responses;
  private final Totals totals;

  Core(List<Limit> limits, PricedShares responses, Sweep.Result swept) {
    this.limits = limits;
    this.responses = responses;
    totals = swept.totals();
    lowRoom = room(Limit::lower);
    highRoom = room(Limit::upper);
    blur = limits.stream().mapToDouble(limit -> totals.readingError(limit) / 2).toArray();
    weight =
        swept.samples().stream()
            .flatMapToDouble(sample -> Arrays.stream(sample.weight()))
            .toArray();
    distance =
        swept.samples().stream()
            .flatMapToDouble(sample -> Arrays.stream(sample.distance()))
            .toArray();
    rows = swept.samples().stream().mapToInt(sample -> sample.chosen().length).sum();
    start = new int[weight.length + 1];
    cap = Doubles.filled(rows + weight.length, 1);
    base = new double[cap.length];
    value = new double[cap.length];
    nudge = new double[cap.length];
    number = new long[cap.length];
    Columns byTally = limitsByTally();
    int unit = 0;
    for (Sweep.Sample sample : swept.samples()) {
      for (int own = 0; own < sample.units().count(); own++) {
        add(sample, own, byTally);
        start[++unit] = columns.count;
      }
    }
    variables = columns.count;
    double[] scales = limits.stream().mapToDouble(Limit::scale).toArray();
    size = Doubles.of(units(), own -> size(own, scales));
  }

  private double size(int unit, double[] scales) {
    double largest = SMALLEST_SIZE;
    for (int at = columns.start[start[unit]]; at < columns.start[start[unit + 1]]; at++) {
      largest = Math.max(largest, Math.abs(columns.coefficient[at]) / scales[columns.limit[at]]);
    }
    return largest;
  }

  private double[] room(ToDoubleFunction<Limit> side) {
    return limits.stream()
        .mapToDouble(
            limit -> {
              double bound = side.applyAsDouble(limit);
              return Double.isFinite(bound) ? -totals.above(limit, bound) : bound;
            })
        .toArray();
  }

  /** For each tally, what a unit of it adds to the limits. */
  private Columns limitsByTally() {
    Map<Integer, List<Integer>> users = new HashMap<>();
    for (int j = 0; j < limits.size(); j++) {
      for (int tally : new int[] {limits.get(j).sum(), limits.get(j).per()}) {
        users.computeIfAbsent(tally, own -> new ArrayList<>()).add(j);
      }
    }
    Columns byTally = new Columns();
    for (int tally = 0; tally < responses.prices().byTally().length; tally++) {
      for (int j : users.getOrDefault(tally, List.of())) {
        byTally.add(j, limits.get(j).sum() == tally ? 1 : -limits.get(j).ratio());
      }
      byTally.endColumn();
    }
    return byTally;
  }

  private void add(Sweep.Sample sample, int unit, Columns byTally) {
    Units block = sample.units();
    int least = Math.max(0, responses.each().atLeast() - sample.fixed()[unit]);
    int most =
        Math.min(
            block.start[unit + 1] - block.start[unit],
            responses.each().atMost() - sample.fixed()[unit]);
    double untaken = most;
    for (int row = block.start[unit]; row < block.start[unit + 1]; row++) {
      int v = columns.count;
      number[v] = block.number[row];
      base[v] = sample.chosen()[row];
      value[v] = block.value[row];
      nudge[v] = responses.prices().nudge(block, row);
      untaken -= base[v];
      for (int m = 0; m < block.tally.length; m++) {
        columns.add(block.amount(m, row), byTally, block.tally[m][row]);
      }
      columns.endColumn();
    }
    if (most > least) {
      number[columns.count] = IDLE;
      cap[columns.count] = most - least;
      base[columns.count] = untaken;
      columns.endColumn();
    }
  }

  boolean isUnweighted() {
    return Arrays.stream(weight).allMatch(own -> own == 1);
  }

  int units() {
    return weight.length;
  }

  /**
   * By limit: the part of the responses that the sample stands for. Far from the answer the
   * responses can be many times a limit, and the sample's error in them would then dwarf that
   * limit.
   */
  double[] coverage() {
    double[] sampled = new double[limits.size()];
    for (int unit = 0; unit < units(); unit++) {
      for (int v = start[unit]; v < start[unit + 1]; v++) {
        columns.addTo(sampled, weight[unit] * base[v], v);
      }
    }
    return Doubles.of(
        sampled.length,
        j -> {
          double part = sampled[j] / totals.above(limits.get(j), 0);
          return limits.get(j).per() < 0 && part > 0 ? Doubles.clip(part, 0.25, 4) : 1;
        });
  }

  /** Whether these amounts give a unit mostly another choice than its response. */
  boolean moves(int unit, double[] amounts) {
    return IntStream.range(start[unit], start[unit + 1])
        .anyMatch(v -> Math.abs(amounts[v] - base[v]) > 0.3);
  }

  /** What these amounts change in each limit's left side. */
  double[] change(double[] amounts) {
    return columns.times(Doubles.of(variables, v -> amounts[v] - base[v]), limits.size());
  }

  /** The value of all units, with these amounts in the core. */
  double valueWith(double[] amounts) {
    return totals.value()
        + IntStream.range(0, variables).mapToDouble(v -> value[v] * (amounts[v] - base[v])).sum();
  }

  /** The shares of all units, with these amounts in the core. */
  PricedShares sharesWith(double[] amounts) {
    List<Integer> changed =
        IntStream.range(0, variables)
            .filter(v -> number[v] != IDLE && amounts[v] != base[v])
            .boxed()
            .sorted(Comparator.comparingLong(v -> number[v]))
            .toList();
    return new PricedShares(
        responses.prices(),
        responses.each(),
        changed.stream().mapToLong(v -> number[v]).toArray(),
        changed.stream().mapToDouble(v -> amounts[v]).toArray());
  }
}
