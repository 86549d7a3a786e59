package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Geometry;
import io.ipds.prox.L1Box;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The curvature-aware subsolver: proximal L-BFGS on a sampled Hessian, for Euclidean subproblems
 * whose simple part is an {@link L1Box}. Its error is an estimate from the quadratic model, which
 * decides when to stop and proves nothing.
 */
public final class QuasiNewton implements Subsolver {
  /**
   * One call ends after this many evaluations, so that the outer loop can notice a stall or a
   * conflict. The next call keeps the curvature that this one has learnt. With a complete Hessian,
   * the lower limit applies.
   */
  private static final int MAX_EVALUATIONS = 500;

  private static final int MAX_NEWTON_EVALUATIONS = 15;

  /** The most whole steps after one that overshoots. */
  private static final int MAX_STEPS_BEYOND = 8;

  /** A Hessian is out of date beyond this {@link #drift}. */
  private static final double MAX_DRIFT = 0.01;

  /** So is a complete one whose step leaves over this share of the error: Newton's leaves less. */
  private static final double NEWTON_RATE = 0.1;

  /** A call ends after this many steps in a row that lower neither the value nor the error. */
  private static final int PATIENCE = 5;

  private static final double MIN_PROGRESS = 0.9;

  /** A step must gain this share of what its slope promises: Armijo's usual constant. */
  private static final double ARMIJO = 1e-4;

  /** Backtracking keeps at least this share of the length, since interpolation can mislead. */
  private static final double MIN_SHORTENING = 0.05;

  private static final int MAX_TRIALS = 40;

  /** Values that differ by less than this share are taken as equal. */
  private static final double ROUNDING = 1e-13;

  /**
   * What is known of the smooth part.
   *
   * @param cheapHessian whether every evaluation should bring one
   * @param piecewiseQuadratic whether Newton's step comes straight back from a point far beyond the
   *     minimum
   */
  public record Hints(boolean cheapHessian, boolean piecewiseQuadratic) {}

  private final L1Box g;
  private final boolean smooth;
  private final Hints hints;
  private int evaluations;
  private final Lbfgs inverse;
  private boolean[] fixed;

  /** How far the iterates have moved since the Hessian was taken, relative to the objective. */
  private double drift = Double.POSITIVE_INFINITY;

  private @Nullable Hessian adopted;

  public QuasiNewton(L1Box g) {
    this(g, new Hints(false, false));
  }

  public QuasiNewton(L1Box g, Hints hints) {
    this.hints = hints;
    this.g = g;
    smooth = g.isZero();
    inverse = new Lbfgs(g.l1().length);
    fixed = new boolean[g.l1().length];
  }

  /** Whether the next evaluation should bring a fresh Hessian. */
  public boolean wantsHessian() {
    return drift > MAX_DRIFT || hints.cheapHessian();
  }

  /** Tells the model that the objective itself has changed by this share of its value. */
  public void disturb(double share) {
    drift += Math.sqrt(Math.abs(share));
  }

  public Hessian hessian() {
    return inverse.first();
  }

  /** The coordinates that the last predicted step leaves at a kink or a bound. */
  public boolean[] fixed() {
    return fixed;
  }

  /** Frees the fixed coordinates that a step from x under this slope would move; true if any. */
  public boolean free(double[] x, double[] slope) {
    boolean[] before = fixed;
    fixed = new boolean[x.length];
    for (int j = 0; j < x.length; j++) {
      fixed[j] = before[j] && g.minNormSubgradient(j, x[j], slope[j]) == 0;
    }
    return !Arrays.equals(before, fixed);
  }

  /**
   * For a complete Hessian: the model's step from x under this slope. Its fixed coordinates become
   * the model's.
   */
  public double[] stepUnder(double[] x, double[] slope) {
    double[] to = geometry().step(slope, 1, x);
    fixed = new boolean[x.length];
    for (int j = 0; j < x.length; j++) {
      fixed[j] = g.isCorner(j, to[j]);
    }
    return Doubles.minus(to, x);
  }

  /** The model's inverse Hessian on the other coordinates, times v. */
  public double[] solve(double[] v) {
    return isExactProx() ? hessian().solve(v, fixed) : inverse.solve(v, fixed);
  }

  /** Drops the secants, so that {@link #solve} is that of {@link #hessian}. */
  public void forgetSecants() {
    inverse.forget();
  }

  private boolean isExactProx() {
    return !smooth && hessian().isComplete();
  }

  Geometry geometry() {
    return new HessianGeometry(hessian(), g);
  }

  @Override
  public <T extends Tangent> Solution<T> minimize(
      Subproblem<T> problem, T start, StopCondition stop) {
    return descend(problem, start, stop, from -> search(problem, from, stop));
  }

  /** Takes the steps that {@code advance} finds, and learns the curvature from them. */
  <T extends Tangent> Solution<T> descend(
      Subproblem<T> problem,
      T start,
      StopCondition stop,
      Function<Solution<T>, Optional<T>> advance) {
    adopt(start);
    Solution<T> now = predict(problem, start);
    evaluations = 0;
    for (int idle = 0; idle < PATIENCE && mayEvaluate() && !stop.isMet(now); ) {
      disturb(now.error() / now.value());
      Optional<T> next = advance.apply(now);
      if (next.isEmpty()) {
        drift = Double.POSITIVE_INFINITY;
        if (!inverse.forget()) {
          break;
        }
        now = predict(problem, now.at());
        continue;
      }
      T to = next.get();
      if (stop.finished().getAsBoolean()) {
        return new Solution<>(to, problem.value(to), now.error(), new double[fixed.length]);
      }
      if (!adopt(to) || !hessian().isComplete()) {
        inverse.learn(
            Doubles.minus(to.point(), now.at().point()),
            Doubles.minus(slope(problem, to), slope(problem, now.at())));
      }
      Solution<T> after = predict(problem, to);
      if (after.error() > NEWTON_RATE * now.error() && hessian().isComplete()) {
        drift = Double.POSITIVE_INFINITY;
      }
      idle =
          after.value() < now.value() - rounding(now) || after.error() < MIN_PROGRESS * now.error()
              ? 0
              : idle + 1;
      now = after;
    }
    return now;
  }

  private boolean mayEvaluate() {
    return evaluations < (hessian().isComplete() ? MAX_NEWTON_EVALUATIONS : MAX_EVALUATIONS);
  }

  private <T extends Tangent> T evaluate(Subproblem<T> problem, double[] x) {
    evaluations++;
    return problem.smooth().apply(x);
  }

  private boolean adopt(Tangent at) {
    Optional<Hessian> fresh = at.hessian().filter(h -> !h.equals(adopted));
    fresh.ifPresent(
        h -> {
          adopted = h;
          inverse.restart(h);
          drift = 0;
        });
    return fresh.isPresent();
  }

  private static double[] slope(Subproblem<?> problem, Tangent at) {
    return Doubles.plus(
        at.gradient(), problem.modulus(), Doubles.minus(at.point(), problem.anchorFor(at.point())));
  }

  private <T extends Tangent> Solution<T> predict(Subproblem<T> problem, T at) {
    double[] x = at.point();
    double[] slope = slope(problem, at);
    fixed = new boolean[x.length];
    if (isExactProx()) {
      double[] step = stepUnder(x, slope);
      double[] to = Doubles.plus(x, 1, step);
      double quadratic = geometry().squaredNorm(step) / 2;
      return new Solution<>(
          at,
          problem.value(at),
          Math.max(quadratic, -linearChange(slope, x, to) - quadratic),
          step);
    }
    double[] subgradient =
        smooth ? slope : Doubles.of(x.length, j -> g.minNormSubgradient(j, x[j], slope[j]));
    for (int j = 0; !smooth && j < x.length; j++) {
      fixed[j] = subgradient[j] == 0 && g.isCorner(j, x[j]);
    }
    double[] step = Doubles.times(-1, inverse.solve(subgradient, fixed));
    for (int j = 0; !smooth && j < x.length; j++) {
      if (g.isCorner(j, x[j]) && step[j] * subgradient[j] > 0) {
        step[j] = 0;
      }
    }
    return new Solution<>(
        at, problem.value(at), Math.max(0, -Doubles.dot(subgradient, step) / 2), step);
  }

  /** The change from x to {@code to} of the tangent plus g. */
  private double linearChange(double[] slope, double[] x, double[] to) {
    double sum = 0;
    for (int j = 0; j < x.length; j++) {
      sum += slope[j] * (to[j] - x[j]) + g.l1()[j] * (Math.abs(to[j]) - Math.abs(x[j]));
    }
    return sum;
  }

  /** Backtracks until Armijo's rule holds, by values or, where rounding hides them, by slopes. */
  private <T extends Tangent> Optional<T> search(
      Subproblem<T> problem, Solution<T> from, StopCondition stop) {
    double[] slope = slope(problem, from.at());
    double[] x = from.at().point();
    double length = 1;
    for (int trial = 0; trial < MAX_TRIALS && !stop.finished().getAsBoolean(); trial++) {
      double[] point = along(from, slope, length);
      if (Arrays.equals(point, x)) {
        break;
      }
      double promised = linearChange(slope, x, point);
      if (!(promised < 0)) {
        length /= 2;
        continue;
      }
      T to = evaluate(problem, point);
      double change = problem.value(to) - from.value();
      if (Math.abs(change) <= rounding(from)) {
        change = (promised + linearChange(slope(problem, to), x, point)) / 2;
      }
      if (change <= ARMIJO * promised) {
        return Optional.of(to);
      }
      if (trial == 0 && hints.piecewiseQuadratic() && hessian().isComplete()) {
        Optional<T> beyond = goOn(problem, to, from.value() + ARMIJO * promised, stop);
        if (beyond.isPresent()) {
          return beyond;
        }
      }
      length *=
          Double.isFinite(change)
              ? Doubles.clip(-promised / (2 * (change - promised)), MIN_SHORTENING, 0.5)
              : MIN_SHORTENING;
    }
    return Optional.empty();
  }

  /**
   * Takes whole steps from a point that is worse, and returns the first that reaches the target. A
   * step that overshoots in a few flat directions is right in the others, and shortening it would
   * waste those.
   */
  private <T extends Tangent> Optional<T> goOn(
      Subproblem<T> problem, T overshot, double target, StopCondition stop) {
    T at = overshot;
    for (int step = 0;
        step < MAX_STEPS_BEYOND && at.hessian().isPresent() && !stop.finished().getAsBoolean();
        step++) {
      drift = Double.POSITIVE_INFINITY;
      at =
          evaluate(
              problem, at.hessian().orElseThrow().minimize(g, slope(problem, at), 1, at.point()));
      if (problem.value(at) <= target) {
        return Optional.of(at);
      }
    }
    return Optional.empty();
  }

  private double[] along(Solution<?> from, double[] slope, double length) {
    double[] x = from.at().point();
    double[] to = Doubles.plus(x, length, from.remaining());
    for (int j = 0; !smooth && j < x.length; j++) {
      to[j] =
          isExactProx()
              ? Doubles.clip(to[j], g.lower()[j], g.upper()[j])
              : g.onPiece(j, x[j], g.minNormSubgradient(j, x[j], slope[j]), to[j]);
    }
    return to;
  }

  static double rounding(Solution<?> at) {
    return ROUNDING * Math.max(Math.abs(at.value()), Math.abs(at.at().value()));
  }
}
