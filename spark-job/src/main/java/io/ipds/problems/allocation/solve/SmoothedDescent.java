package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Hessian;
import io.ipds.solver.inner.Lbfgs;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Brings many limits' prices near their optimum, where a sample would have too few units of each.
 * It minimises the smoothed dual function by L-BFGS on each price's own curvature, and lowers rho
 * in stages, until few rows are undecided. Each step is one pass. No price changes its sign in one
 * step.
 */
final class SmoothedDescent implements IterativeMethod<SmoothedDescent.Point> {
  /** Each stage divides rho by this. */
  private static final double FALL = 3;

  private static final int MAX_STEPS_OF_A_STAGE = 12;

  /** A stage ends when the next step would move the undecided rows' shares by about this. */
  private static final double SETTLED = 0.09;

  /** No step moves a usual row's reduced value by over this many rho. */
  private static final double LONGEST_STEP = 2;

  /**
   * It ends with this many undecided rows for each limit, or when a stage has hardly lessened them,
   * as under ties.
   */
  private static final double UNDECIDED_PER_LIMIT = 8;

  private static final double TIED = 0.8;

  /**
   * Some prices, with what their pass found.
   *
   * @param slope the least subgradient
   */
  record Point(
      double[] prices,
      double rho,
      double value,
      double[] slope,
      double[] curvature,
      double undecided) {}

  private final Allocation problem;
  private final List<Limit> limits;
  private final double[] first;
  private final Lbfgs inverse;
  private double undecidedBefore = Double.POSITIVE_INFINITY;
  private double length = 1;
  private int steps;

  SmoothedDescent(Allocation problem, double[] first) {
    this.problem = problem;
    this.first = first;
    limits = problem.limits;
    inverse = new Lbfgs(limits.size());
  }

  /** From earlier prices, it leaves out the first stages. */
  @Override
  public Point start() {
    return at(
        first,
        problem.choices.census().usualValue() / (Doubles.maxAbs(first) > 0 ? FALL * FALL : 1));
  }

  private Point at(double[] prices, double rho) {
    SmoothedPass.Sums sums = SmoothedPass.at(problem, prices, rho, 1);
    double[] use = sums.use(limits)[0];
    double[] slope = new double[prices.length];
    double[] curvature = new double[prices.length];
    double value = sums.value;
    for (int j = 0; j < prices.length; j++) {
      Limit limit = limits.get(j);
      value += prices[j] * limit.boundAt(prices[j]);
      slope[j] =
          (prices[j] == 0
                  ? Doubles.clip(use[j], limit.lower(), limit.upper())
                  : limit.boundAt(prices[j]))
              - use[j];
      double rows =
          Math.max(sums.moving[limit.sum()], Math.abs(slope[j]) / limit.scale() / LONGEST_STEP);
      curvature[j] = Math.max(1, rows) * limit.scale() * limit.scale() / rho;
    }
    return new Point(prices, rho, value, slope, curvature, sums.undecided);
  }

  @Override
  public Optional<Point> step(Point now) {
    double[] direction = direction(now);
    double decrement = -Doubles.dot(direction, now.slope());
    if (decrement <= SETTLED * SETTLED * now.rho() * (1 + now.undecided())
        || steps == MAX_STEPS_OF_A_STAGE) {
      return nextStage(now);
    }
    steps++;
    double[] prices = Doubles.of(direction.length, j -> moved(now, j, length * direction[j]));
    Point next = at(prices, now.rho());
    if (!(next.value() < now.value())) {
      length /= 3;
      return Optional.of(now);
    }
    length = Math.min(1, 2 * length);
    double[] step = Doubles.minus(prices, now.prices());
    inverse.learn(
        step, Doubles.of(step.length, j -> step[j] == 0 ? 0 : next.slope()[j] - now.slope()[j]));
    return Optional.of(next);
  }

  private Optional<Point> nextStage(Point now) {
    boolean isTied =
        now.undecided() > TIED * undecidedBefore
            && now.rho() < problem.choices.census().usualValue() / 30;
    if (now.undecided() <= UNDECIDED_PER_LIMIT * limits.size() || isTied) {
      return Optional.empty();
    }
    undecidedBefore = now.undecided();
    inverse.forget();
    steps = 0;
    length = 1;
    return Optional.of(at(now.prices(), now.rho() / FALL));
  }

  private double moved(Point now, int j, double step) {
    double longest = LONGEST_STEP * now.rho() / limits.get(j).scale();
    double price = now.prices()[j] + Doubles.clip(step, -longest, longest);
    double side = now.prices()[j] != 0 ? now.prices()[j] : -now.slope()[j];
    return price * side > 0 ? price : 0;
  }

  /** A price that is content at 0 stays there. */
  private double[] direction(Point now) {
    boolean[] stays = new boolean[limits.size()];
    IntStream.range(0, stays.length)
        .forEach(j -> stays[j] = now.prices()[j] == 0 && now.slope()[j] == 0);
    inverse.restart(Hessian.diagonal(now.curvature()));
    return Doubles.times(-1, inverse.solve(now.slope(), stays));
  }

  @Override
  public SolveContext context() {
    return problem.context;
  }

  @Override
  public Certificate certificate() {
    return problem.certificate;
  }

  @Override
  public Snapshot snapshot(Point now, String folder) {
    return new Snapshot(now.prices(), new double[0]);
  }

  @Override
  public double rho(Point now) {
    return now.rho();
  }
}
