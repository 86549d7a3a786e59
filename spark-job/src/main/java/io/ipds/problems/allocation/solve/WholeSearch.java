package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.table.Hashes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a core's shares whole. It rounds them, and then mends each limit that is missed, or that
 * has a price and room to spare, by a chain of moves: each move mends what the one before it upset.
 *
 * <p>What whole shares lose against the bound is the sum of the reduced values that they give up,
 * and of each limit's price times its spare room. Chains are tried in the order of the first, so
 * where each row counts toward one limit, they are the shortest augmenting paths of a flow. It
 * proves nothing.
 */
final class WholeSearch {
  /**
   * The moves that a search may try: so many, or for few variables so many each, and more for each
   * variable. Far more, until all limits are met.
   */
  private static final long WORK = 2_000_000;

  private static final long WORK_PER_FEW = 20_000;
  private static final long WORK_PER_VARIABLE = 100;
  private static final int MORE_WORK_UNTIL_MET = 4;
  private static final int MAX_SWEEPS = 30;

  /**
   * The chains that are extended to mend one limit, and the moves tried on each. Both grow in each
   * sweep.
   */
  private static final int FIRST_CHAINS = 30;

  private static final int FIRST_MOVES = 60;
  private static final int MAX_CHAINS = 20_000;
  private static final int MAX_MOVES = 1000;

  /**
   * The weight of what a chain has upset, in the order of the chains. The sweeps take them in turn.
   */
  private static final double[] CAUTION = {0.001, 0.3, 0.03};

  /**
   * A move from one variable of a unit to another, after an earlier chain.
   *
   * @param regret the reduced value that the whole chain gives up
   * @param hope what it would add to the loss if all that it has upset were mended for nothing
   */
  private record Chain(
      @Nullable Chain before, int from, int to, double regret, double hope, double order) {}

  private final Core core;
  private final Columns columns;
  private final double[] prices;
  private final double[] scale;
  private final double[] reduced;
  private final int[] unitOf;
  private final double[] amounts;

  /** By limit: its variables' entries, the nearest to a change first, each with its variable. */
  private final int[][] entries;

  private final int[] variableOf;

  /**
   * By limit: the change of its left side, what the chain at hand adds to that, and the cost of a
   * miss.
   */
  private final double[] change;

  private final double[] trial;
  private final double[] penalty;

  /** The limits that the chain at hand touches. */
  private final int[] touched;

  private final boolean[] isTouched;
  private int touchedCount;
  private long work;

  WholeSearch(Core core, double[] prices, double[] fractions, double usualValue) {
    this.core = core;
    this.prices = prices;
    columns = core.columns;
    scale = core.limits.stream().mapToDouble(Limit::scale).toArray();
    reduced = Doubles.of(core.variables, v -> core.value[v] - columns.dot(v, prices));
    unitOf = new int[core.variables];
    amounts = new double[core.variables];
    double[] distance = new double[core.variables];
    for (int unit = 0; unit < core.units(); unit++) {
      round(unit, fractions);
      for (int v = core.start[unit]; v < core.start[unit + 1]; v++) {
        unitOf[v] = unit;
        distance[v] = distance(v);
      }
    }
    variableOf = new int[columns.start[core.variables]];
    IntStream.Builder[] lists =
        Stream.generate(IntStream::builder).limit(prices.length).toArray(IntStream.Builder[]::new);
    IntStream.range(0, core.variables)
        .boxed()
        .sorted(Comparator.comparingDouble(v -> distance[v]))
        .forEachOrdered(
            v -> {
              for (int at = columns.start[v]; at < columns.start[v + 1]; at++) {
                variableOf[at] = v;
                lists[columns.limit[at]].add(at);
              }
            });
    entries = Arrays.stream(lists).map(list -> list.build().toArray()).toArray(int[][]::new);
    change = core.change(amounts);
    trial = new double[prices.length];
    penalty = Doubles.of(prices.length, j -> Math.abs(prices[j]) + 0.01 * usualValue / scale[j]);
    touched = new int[prices.length];
    isTouched = new boolean[prices.length];
  }

  /** To the nearest whole amounts with the same sum. */
  private void round(int unit, double[] fractions) {
    double left = 0;
    for (int v = core.start[unit]; v < core.start[unit + 1]; v++) {
      amounts[v] = Math.floor(fractions[v]);
      left += core.base[v] - amounts[v];
    }
    for (; left != 0; left -= Math.signum(left)) {
      double sign = Math.signum(left);
      int next =
          IntStream.range(core.start[unit], core.start[unit + 1])
              .filter(v -> canMove(v, sign > 0))
              .reduce(
                  (a, b) ->
                      sign * (fractions[b] - amounts[b]) > sign * (fractions[a] - amounts[a])
                          ? b
                          : a)
              .orElseThrow();
      amounts[next] += sign;
    }
  }

  private boolean canMove(int v, boolean up) {
    return up ? amounts[v] < core.cap[v] : amounts[v] > 0;
  }

  /** The least that a move of a row's variable changes the reduced value by. */
  private double distance(int v) {
    double least = Double.POSITIVE_INFINITY;
    for (int other = core.start[unitOf[v]]; other < core.start[unitOf[v] + 1]; other++) {
      if (other != v && canMove(other, amounts[v] > 0)) {
        least = Math.min(least, Math.abs(reduced[v] - reduced[other]));
      }
    }
    return least;
  }

  /** By how much a limit is missed at this change: positive above it, and negative below. */
  private double miss(int j, double at) {
    return at > core.highRoom[j] + core.blur[j]
        ? at - core.highRoom[j]
        : at < core.lowRoom[j] - core.blur[j] ? at - core.lowRoom[j] : 0;
  }

  /** How far the left side is above where it should be. */
  private double surplus(int j, double at) {
    double miss = miss(j, at);
    return miss != 0 || prices[j] == 0
        ? miss
        : at - (prices[j] > 0 ? core.highRoom[j] : core.lowRoom[j]);
  }

  /** The smallest miss costs a part of a row, so that it is worth mending. */
  private double loss(int j, double at) {
    double miss = Math.abs(miss(j, at));
    return miss > 0 ? penalty[j] * (miss + 0.05 * scale[j]) : Math.abs(prices[j] * surplus(j, at));
  }

  private IntStream missed() {
    return IntStream.range(0, prices.length).filter(j -> miss(j, change[j]) != 0);
  }

  /**
   * Returns the best whole amounts that meet the limits, or else the last. It stops once their
   * value is {@code enough}, and passes over a loss that is {@code negligible}.
   */
  double[] run(double enough, double negligible, BooleanSupplier isOver) {
    long allowed =
        Math.min(WORK, WORK_PER_FEW * core.variables) + WORK_PER_VARIABLE * core.variables;
    double[] best = new double[0];
    double bestValue = Double.NEGATIVE_INFINITY;
    for (int sweep = 0; sweep <= MAX_SWEEPS; sweep++) {
      boolean isMet = missed().findAny().isEmpty();
      if (isMet && core.valueWith(amounts) > bestValue) {
        best = amounts.clone();
        bestValue = core.valueWith(amounts);
      }
      long limit = best.length > 0 ? allowed : MORE_WORK_UNTIL_MET * allowed;
      if (bestValue >= enough || work > limit || sweep == MAX_SWEEPS || isOver.getAsBoolean()) {
        break;
      }
      if (sweep > 0) {
        missed().forEach(j -> penalty[j] *= 4);
      }
      Effort effort =
          new Effort(
              (int) Math.min(MAX_CHAINS, FIRST_CHAINS * Math.pow(2, sweep)),
              (int) Math.min(MAX_MOVES, FIRST_MOVES * Math.pow(1.5, sweep)),
              CAUTION[sweep % CAUTION.length],
              negligible,
              isMet);
      double[] losses = Doubles.of(prices.length, j -> loss(j, change[j]));
      for (int j :
          IntStream.range(0, prices.length)
              .boxed()
              .sorted(Comparator.comparingDouble(j -> -losses[j]))
              .toList()) {
        boolean isMended = true;
        while (isMended
            && work <= limit
            && (miss(j, change[j]) != 0 || loss(j, change[j]) > negligible)) {
          isMended = mend(j, effort);
        }
      }
    }
    return best.length > 0 ? best : amounts;
  }

  /**
   * How hard one sweep looks.
   *
   * @param keepsLimits whether every limit is met, and must stay so
   */
  private record Effort(
      int chains, int moves, double caution, double negligible, boolean keepsLimits) {}

  /**
   * Makes the best chain that it finds from one limit, and returns whether there was one that
   * helps.
   */
  private boolean mend(int root, Effort effort) {
    Queue<Chain> open = new PriorityQueue<>(Comparator.comparingDouble(Chain::order));
    Set<Long> seen = new HashSet<>();
    Chain best = null;
    double bestLoss = -1e-9 * loss(root, change[root]);
    Chain chain = null;
    for (int extended = 0; extended < effort.chains(); ) {
      apply(chain, 1);
      int focus = chain == null ? root : mostUpset();
      if (focus >= 0 && seen.add(state())) {
        extended++;
        for (Chain longer : extensions(chain, focus, effort)) {
          if (longer.order() == Double.NEGATIVE_INFINITY && longer.hope() < bestLoss) {
            best = longer;
            bestLoss = longer.hope();
          } else if (Double.isFinite(longer.order()) && longer.hope() < bestLoss) {
            open.add(longer);
          }
        }
      }
      apply(chain, -1);
      clearTrial();
      do {
        chain = open.poll();
      } while (chain != null
          && chain.hope() >= bestLoss - (best == null ? 0 : effort.negligible()));
      if (chain == null) {
        break;
      }
    }
    apply(best, 1);
    IntStream.range(0, touchedCount).forEach(k -> change[touched[k]] += trial[touched[k]]);
    clearTrial();
    return best != null;
  }

  /**
   * The chain at hand with each move that takes a limit toward where it should be. One that helps
   * as it stands is given a second time, with its loss as its hope, and with no finite order.
   */
  private List<Chain> extensions(@Nullable Chain chain, int focus, Effort effort) {
    List<Chain> longer = new ArrayList<>();
    double wanted = -Math.signum(surplus(focus, change[focus] + trial[focus]));
    int tried = 0;
    for (int k = 0; k < entries[focus].length && tried < effort.moves(); k++) {
      int v = variableOf[entries[focus][k]];
      boolean up = wanted * columns.coefficient[entries[focus][k]] > 0;
      for (int other = core.start[unitOf[v]];
          canMove(v, up) && other < core.start[unitOf[v] + 1];
          other++) {
        if (other != v && canMove(other, !up)) {
          tried++;
          consider(chain, up ? other : v, up ? v : other, effort, longer);
        }
      }
    }
    work += tried + 1;
    return longer;
  }

  private void consider(
      @Nullable Chain chain, int from, int to, Effort effort, List<Chain> longer) {
    int known = touchedCount;
    shift(from, to, 1);
    double regret = (chain == null ? 0 : chain.regret()) + reduced[from] - reduced[to];
    double added = regret;
    double upset = 0;
    boolean misses = false;
    for (int k = 0; k < touchedCount; k++) {
      int j = touched[k];
      if (trial[j] != 0) {
        added += loss(j, change[j] + trial[j]) - loss(j, change[j]);
        upset += upset(j);
        misses |= miss(j, change[j] + trial[j]) != 0;
      }
    }
    shift(from, to, -1);
    while (touchedCount > known) {
      isTouched[touched[--touchedCount]] = false;
      trial[touched[touchedCount]] = 0;
    }
    if (added < 0 && !(misses && effort.keepsLimits())) {
      longer.add(new Chain(chain, from, to, regret, added, Double.NEGATIVE_INFINITY));
    }
    if (upset > 0) {
      longer.add(
          new Chain(
              chain, from, to, regret, added - upset, added - (1 - effort.caution()) * upset));
    }
  }

  /** The part of a limit's loss that the chain at hand has caused. */
  private double upset(int j) {
    double now = change[j] + trial[j];
    return surplus(j, now) * surplus(j, change[j]) < 0
        ? loss(j, now)
        : Math.max(0, loss(j, now) - loss(j, change[j]));
  }

  /** -1 if it has upset none. */
  private int mostUpset() {
    int worst = -1;
    double most = 0;
    for (int k = 0; k < touchedCount; k++) {
      double own = upset(touched[k]);
      worst = own > most ? touched[k] : worst;
      most = Math.max(most, own);
    }
    return worst;
  }

  /** A hash of what the chain at hand does to the limits that it matters to. */
  private long state() {
    long hash = 0;
    for (int k = 0; k < touchedCount; k++) {
      int j = touched[k];
      long steps = Math.round(1e6 * trial[j] / scale[j]);
      if (steps != 0 && loss(j, change[j] + trial[j]) != loss(j, change[j])) {
        hash += Double.doubleToRawLongBits(Hashes.ticket(steps, j));
      }
    }
    return hash;
  }

  private void apply(@Nullable Chain chain, int sign) {
    for (Chain move = chain; move != null; move = move.before()) {
      amounts[move.from()] -= sign;
      amounts[move.to()] += sign;
      shift(move.from(), move.to(), sign);
    }
  }

  private void shift(int from, int to, int sign) {
    addToTrial(-sign, from);
    addToTrial(sign, to);
  }

  private void addToTrial(int sign, int v) {
    for (int at = columns.start[v]; at < columns.start[v + 1]; at++) {
      int j = columns.limit[at];
      trial[j] += sign * columns.coefficient[at];
      if (!isTouched[j]) {
        isTouched[j] = true;
        touched[touchedCount++] = j;
      }
    }
  }

  private void clearTrial() {
    while (touchedCount > 0) {
      isTouched[touched[--touchedCount]] = false;
      trial[touched[touchedCount]] = 0;
    }
  }
}
