package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.UpdatedQr;
import io.ipds.problems.program.model.RowSide;
import io.ipds.solver.inner.DualStep;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * The dual step where rows far outnumber variables, so that few multipliers can be positive. It is
 * Goldfarb and Idnani's method: admit the multiplier that gains most, solve on those admitted, and
 * drop any that would turn negative. With B = WW' it factors the admitted rows of W and never forms
 * B, so it needs no ridge, and tells nearly parallel rows apart.
 */
final class GoldfarbIdnaniStep {
  /** The factors are dense, which is too slow for more variables than this. */
  static final int MAX_VARIABLES = 500;

  /** A gain below this share of the step's length is taken for rounding. */
  private static final double ROUNDING = 1e-12;

  /** Rounding can make the active set cycle, so the steps are limited. */
  private static final int MAX_STEPS_PER_VARIABLE = 50;

  /** How the search ended. */
  sealed interface Outcome {}

  /** The step's multipliers. */
  record Solved(double[] lambda) implements Outcome {}

  /** Multipliers whose gradients cancel, and along which the dual value rises without end. */
  record ConflictDirection(double[] direction) implements Outcome {}

  /** It ran out of steps or of time. */
  record Unfinished() implements Outcome {}

  private final DualStep step;
  private final List<RowSide.Gradient> jacobian;
  private final SparseLdl.Factor curvature;
  private final int size;
  private final double[] target;
  private final double[] lambda;
  private final List<Integer> active = new ArrayList<>();
  private final UpdatedQr factor = new UpdatedQr();

  /** The sum of centre[j] times row j of W, over the rows j outside the active set. */
  private final double[] released;

  /** For the minimiser of |lambda - centre|_B^2 / 2 - target.lambda, with B = J H^-1 J'. */
  GoldfarbIdnaniStep(
      DualStep step,
      List<RowSide.Gradient> jacobian,
      SparseLdl.Factor curvature,
      int size,
      double[] target) {
    this.step = step;
    this.jacobian = jacobian;
    this.curvature = curvature;
    this.size = size;
    this.target = target;
    lambda = step.centre().clone();
    released = new double[size];
  }

  static boolean suits(int variables, int sides) {
    return variables <= MAX_VARIABLES && 2 * variables <= sides;
  }

  /** {@code noise} is the rounding error of each entry of the target. */
  Outcome search(double[] noise, BooleanSupplier finished) {
    IntStream.range(0, lambda.length).filter(j -> lambda[j] != 0).forEach(this::startWith);
    for (int count = 0;
        count < MAX_STEPS_PER_VARIABLE * size && !finished.getAsBoolean();
        count++) {
      double[] slope = slopes(solveOnActiveSet(), noise);
      int best = steepest(slope);
      if (best < 0) {
        return Doubles.finite(lambda) ? new Solved(lambda) : new Unfinished();
      }
      double[] row = root(best);
      while (!factor.append(row)) {
        double sign = Math.signum(slope[best]);
        double[] change = cancelling(best, Doubles.times(-sign, row));
        if (blocking(change) < 0) {
          double[] direction = new double[lambda.length];
          direction[best] = sign;
          IntStream.range(0, change.length).forEach(a -> direction[active.get(a)] = change[a]);
          return new ConflictDirection(direction);
        }
        lambda[best] += sign * advance(change, Double.POSITIVE_INFINITY);
      }
      active.add(best);
      Doubles.add(released, -step.centre()[best], row);
    }
    return new Unfinished();
  }

  private void startWith(int j) {
    double[] row = root(j);
    if (active.size() < size && factor.append(row)) {
      active.add(j);
    } else {
      Doubles.add(released, lambda[j], row);
      lambda[j] = 0;
    }
  }

  /** Row j of W. */
  private double[] root(int j) {
    double[] dense = new double[size];
    jacobian.get(j).addTo(dense, 1);
    return curvature.half(dense);
  }

  /**
   * The coefficients that express a dependent row by the active ones, with 0 for those that are
   * rounding.
   */
  private double[] cancelling(int j, double[] row) {
    double[] shares = factor.solve(factor.project(row));
    double[] diagonal = step.hessian().diagonal();
    return Doubles.of(
        shares.length,
        a ->
            Math.abs(shares[a]) * Math.sqrt(diagonal[active.get(a)] / diagonal[j]) > ROUNDING
                ? shares[a]
                : 0);
  }

  /**
   * Moves to the minimiser on the active set, dropping multipliers that reach 0 on the way. Returns
   * W'(lambda - centre).
   */
  private double[] solveOnActiveSet() {
    while (true) {
      int count = active.size();
      double[] z =
          Doubles.plus(
              factor.solveTransposed(Doubles.of(count, a -> target[active.get(a)])),
              1,
              factor.project(released));
      double[] goal = factor.solve(z);
      advance(
          Doubles.of(count, a -> goal[a] - (lambda[active.get(a)] - step.centre()[active.get(a)])),
          1);
      if (active.size() == count) {
        double[] moved = Doubles.times(-1, released);
        factor.addCombination(moved, z);
        return moved;
      }
    }
  }

  /** The active multiplier that a move along this change brings to 0 first, or -1. */
  private int blocking(double[] change) {
    int first = -1;
    double length = Double.POSITIVE_INFINITY;
    for (int a = 0; a < change.length; a++) {
      int j = active.get(a);
      if (!step.free()[j] && change[a] < 0 && lambda[j] / -change[a] < length) {
        length = lambda[j] / -change[a];
        first = a;
      }
    }
    return first;
  }

  /**
   * Moves this far, or until an active multiplier reaches 0 and is dropped. Returns how far it
   * went.
   */
  private double advance(double[] change, double max) {
    int first = blocking(change);
    double length = first < 0 ? max : Math.min(max, lambda[active.get(first)] / -change[first]);
    for (int a = 0; a < change.length; a++) {
      int j = active.get(a);
      double moved = lambda[j] + length * change[a];
      lambda[j] = step.free()[j] ? moved : Math.max(0, moved);
    }
    if (length < max) {
      int j = active.remove(first);
      factor.remove(first);
      lambda[j] = 0;
      if (step.centre()[j] != 0) {
        Doubles.add(released, step.centre()[j], root(j));
      }
    }
    return length;
  }

  /**
   * What each multiplier outside the active set would gain by moving from 0; 0 if it may not, or
   * that is only rounding.
   */
  private double[] slopes(double[] moved, double[] noise) {
    double[] shift = curvature.otherHalf(moved);
    double[] diagonal = step.hessian().diagonal();
    double rounding = ROUNDING * (Doubles.norm(moved) + Doubles.norm(released));
    double[] slope = new double[target.length];
    for (int j = 0; j < slope.length; j++) {
      double own = target[j] - jacobian.get(j).dot(shift);
      double gain = step.free()[j] ? Math.abs(own) : own;
      slope[j] = gain > noise[j] + rounding * Math.sqrt(diagonal[j]) ? own : 0;
    }
    active.forEach(j -> slope[j] = 0);
    return slope;
  }

  private int steepest(double[] slope) {
    double[] diagonal = step.hessian().diagonal();
    int best = -1;
    double max = 0;
    for (int j = 0; j < slope.length; j++) {
      if (slope[j] * slope[j] > max * diagonal[j]) {
        max = slope[j] * slope[j] / diagonal[j];
        best = j;
      }
    }
    return best;
  }
}
