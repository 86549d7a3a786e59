package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.solver.inner.Mehrotra;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;

/**
 * The linear program of a core, by Mehrotra's interior point method. Each price is kept within a
 * box: a limit may be missed, at the price of the box's edge. So there always is an answer.
 *
 * <p>Every variable x lies between 0 and a cap, with the room s above it, and the multipliers z and
 * w for those two ends. The start is centred and dual feasible, and the steps keep it dual
 * feasible.
 */
final class CoreProgram {
  private static final int MAX_ITERATIONS = 80;
  private static final int CORRECTORS = 2;

  /** The prices to start from, and how far each may move. */
  record Box(double[] centre, double[] radius) {}

  /** How many units each of the core's stands for, and by limit a factor on its room. */
  record Scaling(double[] weight, double[] ofRoom) {}

  private final Core core;
  private final Columns columns;
  private final int limits;
  private final double[] weight;
  private final double[] ofRoom;
  private final double[] centre;
  private final double[] target;
  private final double[] x;
  private final double[] s;
  private final double[] z;
  private final double[] w;

  /**
   * A variable's part of the barrier, which is its unit's weight times its size. Large units would
   * else cut the steps short.
   */
  private final double[] mass;

  private final double totalMass;
  private final boolean[] noneFree;
  private final double[] step;

  /** The share of the start's infeasibility that is left. */
  private double infeasibility = 1;

  /** It adds variables to the core's columns, in place of those of an earlier program. */
  CoreProgram(Core core, Scaling scaling, Box box, double barrier) {
    this.core = core;
    weight = scaling.weight();
    ofRoom = scaling.ofRoom();
    centre = box.centre();
    columns = core.columns;
    columns.truncate(core.variables);
    limits = core.limits.size();
    int most = core.variables + 3 * limits;
    double[] cap = new double[most];
    double[] cost = new double[most];
    double[] masses = Doubles.filled(most, 1);
    double[] reach = new double[limits];
    target = new double[limits];
    for (int unit = 0; unit < core.units(); unit++) {

      for (int v = core.start[unit]; v < core.start[unit + 1]; v++) {
        masses[v] = weight[unit] * core.size[unit];
        cap[v] = weight[unit] * core.cap[v];
        cost[v] = core.value[v] - columns.dot(v, centre) + core.nudge[v];
        columns.addTo(target, weight[unit] * core.base[v], v);
        for (int at = columns.start[v]; at < columns.start[v + 1]; at++) {
          reach[columns.limit[at]] += cap[v] * Math.abs(columns.coefficient[at]);
        }
      }
    }
    step = new double[limits];
    for (int j = 0; j < limits; j++) {
      addLimit(j, reach[j], box.radius()[j], barrier, cap, cost);
    }
    mass = Arrays.copyOf(masses, columns.count);
    totalMass = Doubles.sum(mass);
    x = new double[columns.count];
    s = new double[x.length];
    z = new double[x.length];
    w = new double[x.length];
    noneFree = new boolean[x.length];
    Arrays.setAll(cost, v -> v < x.length ? cost[v] - columns.dot(v, step) : 0);
    for (int unit = 0; unit < core.units(); unit++) {
      centreUnit(unit, cap, cost, barrier);
    }
    for (int v = core.variables; v < x.length; v++) {
      centreVariable(v, cap[v], cost[v], barrier);
    }
  }

  /**
   * Adds the variables that make a limit an equation, and moves its first price off a bound that
   * would leave it no slack. {@code reach} is the most that the core can change its left side.
   */
  private void addLimit(
      int j, double reach, double radius, double barrier, double[] cap, double[] cost) {
    Limit limit = core.limits.get(j);
    double room = reach + limit.scale();
    // A bound beyond the core's reach is as good as one just beyond it, and is better scaled.
    double low =
        Math.max(ofRoom[j] * core.lowRoom[j], Math.min(ofRoom[j] * core.highRoom[j], 0) - room);
    double high =
        Math.min(ofRoom[j] * core.highRoom[j], Math.max(ofRoom[j] * core.lowRoom[j], 0) + room);
    boolean isRange = limit.sides().size() == 2;
    double side = isRange || Double.isFinite(limit.lower()) ? low : high;
    target[j] += side;
    double down = Math.min(radius, centre[j] - limit.leastPrice());
    double up = Math.min(radius, limit.highestPrice() - centre[j]);
    double large = 2 * (room + Math.abs(low) + Math.abs(high));
    addVariable(j, 1, large, -down, cap, cost);
    addVariable(j, -1, large, -up, cap, cost);
    if (isRange && high > low) {
      addVariable(j, -1, high - low, centre[j], cap, cost);
    }
    double margin = Math.min((down + up) / 2, barrier / Math.max(limit.scale(), Math.abs(side)));
    step[j] = Doubles.clip(0, margin - down, up - margin);
  }

  private void addVariable(
      int j, double sign, double largest, double value, double[] cap, double[] cost) {
    cap[columns.count] = largest;
    cost[columns.count] = value;
    columns.add(j, sign);
    columns.endColumn();
  }

  /**
   * The share of its range at which a variable is centred, if all of the range would gain this many
   * barriers.
   */
  private static double centred(double gain) {
    double root = Math.sqrt(gain * gain + 4);
    return gain < 0 ? 2 / (root + 2 - gain) : 1 - 2 / (root + 2 + gain);
  }

  private void centreVariable(int v, double cap, double cost, double barrier) {
    double gain = cost * cap / (mass[v] * barrier);
    x[v] = cap * centred(gain);
    s[v] = cap * centred(-gain);
    z[v] = mass[v] * barrier / x[v];
    w[v] = mass[v] * barrier / s[v];
  }

  /** Finds by bisection the unit's own price, at which its sum is about right. */
  private void centreUnit(int unit, double[] cap, double[] cost, double barrier) {
    int from = core.start[unit];
    int to = core.start[unit + 1];
    double own = barrier * mass[from] / weight[unit];
    double sum = 0;
    double worstIn = Double.POSITIVE_INFINITY;
    double bestOut = Double.NEGATIVE_INFINITY;
    for (int v = from; v < to; v++) {
      sum += core.base[v];
      worstIn = core.base[v] > 0 ? Math.min(worstIn, cost[v]) : worstIn;
      bestOut = core.base[v] < core.cap[v] ? Math.max(bestOut, cost[v]) : bestOut;
    }
    double low = Math.min(worstIn, bestOut) - 2 * (to - from) * own;
    double high = Math.max(worstIn, bestOut) + 2 * (to - from) * own;
    for (int k = 0; k < 8; k++) {
      double middle = (low + high) / 2;
      double excess = -sum;
      for (int v = from; v < to; v++) {
        excess += core.cap[v] * centred((cost[v] - middle) * core.cap[v] / own);
      }
      low = excess > 0 ? middle : low;
      high = excess > 0 ? high : middle;
    }
    for (int v = from; v < to; v++) {
      centreVariable(v, cap[v], cost[v] - (low + high) / 2, barrier);
    }
  }

  /** The mean product of a variable and its multiplier. It is in units of a row's value. */
  double barrier() {
    return (Doubles.dot(x, z) + Doubles.dot(s, w)) / (2 * totalMass);
  }

  /** About how much the prices' step changes the reduced value of a row. */
  double stepSize() {
    double squares = 0;
    double rows = 0;
    for (int j = 0; j < limits; j++) {
      squares += Math.pow(step[j] * core.limits.get(j).norm(), 2);
      rows += core.limits.get(j).rows();
    }
    return Math.sqrt(squares / Math.max(1, rows));
  }

  double[] prices() {
    return Doubles.of(
        limits,
        j ->
            Doubles.clip(
                centre[j] + step[j],
                core.limits.get(j).leastPrice(),
                core.limits.get(j).highestPrice()));
  }

  /** Of the core's variables, for one of the units that each stands for. */
  double[] amounts() {
    return Doubles.of(core.variables, v -> core.cap[v] * x[v] / (x[v] + s[v]));
  }

  /**
   * Iterates until the barrier is down to the goal and at most this share of the infeasibility is
   * left, or until {@code mayGoOn} says no. That is asked before each iteration.
   */
  void solve(DoubleSupplier goal, double leftOver, BooleanSupplier mayGoOn) {
    for (int k = 0;
        k < MAX_ITERATIONS
            && (barrier() > goal.getAsDouble() || infeasibility > leftOver)
            && mayGoOn.getAsBoolean();
        k++) {
      if (!iterate(goal.getAsDouble() / 2)) {
        return;
      }
    }
  }

  private record Direction(double[] x, double[] s, double[] z, double[] w, double[] prices) {}

  /** Returns whether it found a step. */
  private boolean iterate(double leastBarrier) {
    PriceSystem system =
        new PriceSystem(
            columns,
            core.start,
            Doubles.of(x.length, v -> 1 / (z[v] / x[v] + w[v] / s[v])),
            limits);
    double[] lower = Mehrotra.predictor(z, x);
    double[] upper = Mehrotra.predictor(w, s);
    Direction guess = direction(system, lower, upper);
    double primal = primalLength(1, guess);
    double dual = dualLength(1, guess);
    double predicted = 0;
    for (int v = 0; v < x.length; v++) {
      predicted +=
          (x[v] + primal * guess.x()[v]) * (z[v] + dual * guess.z()[v])
              + (s[v] + primal * guess.s()[v]) * (w[v] + dual * guess.w()[v]);
    }
    double now = barrier();
    double aim = Math.max(leastBarrier, now * Mehrotra.centring(predicted / (2 * totalMass), now));
    double trust = Math.min(primal, dual) < Mehrotra.SHORT_PREDICTOR ? Math.min(primal, dual) : 1;
    for (int v = 0; v < x.length; v++) {
      lower[v] += aim * mass[v] - trust * guess.x()[v] * guess.z()[v];
      upper[v] += aim * mass[v] - trust * guess.s()[v] * guess.w()[v];
    }
    Direction taken = direction(system, lower, upper);
    for (int k = 0; k < CORRECTORS; k++) {
      Optional<Direction> longer = recentred(system, taken, lower, upper, aim);
      if (longer.isEmpty()) {
        break;
      }
      taken = longer.get();
    }
    if (!Doubles.finite(taken.z()) || !Doubles.finite(taken.w())) {
      return false;
    }
    primal = primalLength(Mehrotra.TO_BOUNDARY, taken);
    dual = dualLength(Mehrotra.TO_BOUNDARY, taken);
    Doubles.add(x, primal, taken.x());
    Doubles.add(s, primal, taken.s());
    Doubles.add(z, dual, taken.z());
    Doubles.add(w, dual, taken.w());
    Doubles.add(step, dual, taken.prices());
    infeasibility *= 1 - primal;
    return true;
  }

  /**
   * Gondzio's corrector: asks that the products at a longer step lie near the aim. Empty if the
   * step is long already, or does not grow. It changes {@code lower} and {@code upper}.
   */
  private Optional<Direction> recentred(
      PriceSystem system, Direction along, double[] lower, double[] upper, double aim) {
    double primal = primalLength(1, along);
    double dual = dualLength(1, along);
    if (Math.min(primal, dual) > 0.7) {
      return Optional.empty();
    }
    double farPrimal = Math.min(1, 1.5 * primal + 0.2);
    double farDual = Math.min(1, 1.5 * dual + 0.2);
    for (int v = 0; v < x.length; v++) {
      lower[v] +=
          towardAim(
              (x[v] + farPrimal * along.x()[v]) * (z[v] + farDual * along.z()[v]), aim * mass[v]);
      upper[v] +=
          towardAim(
              (s[v] + farPrimal * along.s()[v]) * (w[v] + farDual * along.w()[v]), aim * mass[v]);
    }
    return Optional.of(direction(system, lower, upper))
        .filter(other -> primalLength(1, other) + dualLength(1, other) > 1.01 * (primal + dual));
  }

  private static double towardAim(double product, double aim) {
    return Math.max(-10 * aim, Doubles.clip(product, aim / 10, 10 * aim) - product);
  }

  private double primalLength(double share, Direction along) {
    return Math.min(
        Mehrotra.stepLength(share, x, along.x(), noneFree),
        Mehrotra.stepLength(share, s, along.s(), noneFree));
  }

  private double dualLength(double share, Direction along) {
    return Math.min(
        Mehrotra.stepLength(share, z, along.z(), noneFree),
        Mehrotra.stepLength(share, w, along.w(), noneFree));
  }

  /** The step that restores the equations, and changes the products x z and s w by these. */
  private Direction direction(PriceSystem system, double[] lower, double[] upper) {
    double[] dx = Doubles.of(x.length, v -> lower[v] / x[v] - upper[v] / s[v]);
    system.project(dx);
    double[] missing = new double[core.units()];
    for (int unit = 0; unit < missing.length; unit++) {
      for (int v = core.start[unit]; v < core.start[unit + 1]; v++) {
        missing[unit] += weight[unit] * core.base[v] - x[v];
      }
    }
    system.addToSums(dx, missing);
    double[] prices =
        system.solve(Doubles.minus(columns.times(Doubles.plus(x, 1, dx), limits), target));
    double[] ds = new double[x.length];
    system.respond(prices, ds);
    Doubles.add(dx, -1, ds);
    Arrays.setAll(ds, v -> -dx[v]);
    return new Direction(
        dx,
        ds,
        Doubles.of(x.length, v -> (lower[v] - z[v] * dx[v]) / x[v]),
        Doubles.of(x.length, v -> (upper[v] - w[v] * ds[v]) / s[v]),
        prices);
  }
}
