package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Hessian;
import java.util.List;
import java.util.Optional;

/**
 * Lowers the smoothed aim from one start, by a step on a {@link RateModel} for each pass. It first
 * anneals: the rates are smoothed too, and the width falls. Then it settles: the rates are counted,
 * and the steps shrink until the counts hold. Every pass is offered as a candidate. Nothing here is
 * proved.
 */
final class RateDescent implements IterativeMethod<RateDescent.State> {
  /**
   * The first width, in deviations of the scores. It is wide enough for most rows to have a say.
   */
  private static final double FIRST_WIDTH = 0.4;

  /**
   * The share of the sigmoid's greatest bend that the Hessian takes, since the bends on its two
   * sides mostly cancel.
   */
  private static final double BEND = 0.3;

  /**
   * The bend of the true error rate near a good model, over the deviation of its scores. It is 1/2
   * for a calibrated logistic model.
   */
  private static final double TRUE_BEND = 0.6;

  /**
   * What every row adds to the Hessian, and the least cost that it counts with, as shares of the
   * mean cost.
   */
  private static final double RIDGE = 0.01;

  private static final double LEAST_COST = 0.03;

  /** At the first width, a step may move the scores near the threshold by this many deviations. */
  private static final double TRUST = 0.4;

  /**
   * Settling may take twice as long until a model that meets the rates is this near in its loss.
   */
  private static final double NEAR = 0.03;

  /** After this share of the annealing, the levels keep to those that small groups can reach. */
  private static final double WHOLE_ROWS_FROM = 0.4;

  /**
   * Each late settling step is this many times shorter than the last, and this much more cautious.
   */
  private static final double LATE_SHRINK = 1.5;

  private static final double LATE_CAUTION = 0.25;

  /** With more coordinates than this in its head, a Hessian serves for several steps. */
  private static final int CHEAP_HEAD = 128;

  private static final int STEPS_OF_A_DEAR_HESSIAN = 4;

  /**
   * How long a descent takes.
   *
   * @param annealing its steps
   * @param free the settling steps that keep their full length
   * @param settling the usual limit on the later ones
   * @param lastWidth in deviations of the scores
   * @param accuracy it ends once a model meets the rates, and the next step promises less than this
   *     share of the loss
   * @param pricedShare the first one, or 0 to do without the {@link PricedFit}
   */
  record Plan(
      int annealing,
      int free,
      int settling,
      double lastWidth,
      double accuracy,
      double pricedShare) {
    double width(int steps) {
      return steps >= annealing
          ? lastWidth
          : FIRST_WIDTH * Math.pow(lastWidth / FIRST_WIDTH, (double) steps / annealing);
    }
  }

  /**
   * A reading, the multipliers under which it was made, and the latest Hessian with its total
   * curvature.
   */
  record State(
      int steps, RateOracle.Reading at, RateModel.Duals duals, Hessian hessian, double curvature) {}

  /** A point and its multipliers. {@code near} is any reading of the same rows near it. */
  record Start(double[] x, RateModel.Duals duals, RateSums near) {}

  private final RateCandidates candidates;
  private final RateOracle oracle;
  private final SolveContext context;
  private final Start start;
  private final Plan plan;
  private final RateTarget target;

  /** The best that this descent has counted. */
  private Optional<RateCandidates.Counted> best = Optional.empty();

  /** How many times farther the last step moved the scores than the Hessian said, squared. */
  private double overshoot = 1;

  /**
   * The settling steps that were too long to trust. They are still on the way, and do not make
   * later ones late.
   */
  private int shortened;

  /** The latest share of the {@link PricedFit}. */
  private double pricedShare;

  /** By term: see {@link RateCuts#cautiousValues}. */
  private final double[] reach;

  RateDescent(
      RateCandidates candidates, RateOracle oracle, SolveContext context, Start start, Plan plan) {
    this.candidates = candidates;
    this.oracle = oracle;
    this.context = context;
    this.start = start;
    this.plan = plan;
    target = candidates.target();
    pricedShare = plan.pricedShare();
    reach = Doubles.filled(target.terms().size(), 1);
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return candidates.certificate();
  }

  /** No proof ends a search. */
  @Override
  public boolean isFinished() {
    return context.budget().isSpent();
  }

  @Override
  public State start() {
    RateOracle.Reading at = read(start.x(), start.duals(), start.near(), 0, true);
    return new State(
        0,
        at,
        start.duals(),
        at.convex().hessian().orElseGet(() -> Hessian.identity(start.x().length)),
        at.sums().curvature());
  }

  @Override
  public Optional<State> step(State now) {
    int settled = now.steps() - plan.annealing();
    double loss = target.aim().loss(now.at().confusion(0));
    if (!now.at().isFinite()
        || settled
            >= plan.free()
                + (holdsWith(loss + NEAR * target.lossUnit(now.at().sums())) ? 1 : 2)
                    * plan.settling()) {
      return Optional.empty();
    }
    RateModel.Step step =
        new RateModel(target, oracle.problem(), now.at(), now.hessian(), limits(now))
            .step(now.duals());
    double promised = loss - step.gain();
    double enough = plan.accuracy() * Math.abs(promised);
    if (!Doubles.finite(step.point())
        || (settled >= 0 && step.gain() <= enough && holdsWith(promised + enough))) {
      return Optional.empty();
    }
    shortened += settled >= 0 && step.isShortened() && shortened < plan.settling() / 2 ? 1 : 0;
    pricedShare = step.pricedShare() > 0 ? step.pricedShare() : pricedShare;
    int steps = now.steps() + 1;
    boolean isCheap = oracle.problem().data().scaling().hessianPattern().headSize() <= CHEAP_HEAD;
    RateOracle.Reading at =
        read(
            step.point(),
            step.duals(),
            now.at().sums(),
            steps,
            isCheap || steps % STEPS_OF_A_DEAR_HESSIAN == 0);
    if (settled >= 0) {
      adaptReach(beyond(now.at(), step.windows()), beyond(at, step.windows()));
    }
    if (!now.hessian().isComplete()) {
      overshoot = overshoot(now, at);
    }
    return Optional.of(
        new State(
            steps,
            at,
            step.duals(),
            at.convex().hessian().orElse(now.hessian()),
            at.convex().hessian().isPresent() ? at.sums().curvature() : now.curvature()));
  }

  /** Whether this descent has a model that meets the constraints with at most this loss. */
  private boolean holdsWith(double loss) {
    return best.filter(model -> model.excess() == 0 && model.loss() <= loss).isPresent();
  }

  private RateModel.Limits limits(State now) {
    int settled = now.steps() - plan.annealing();
    int late = Math.max(0, settled - shortened - plan.free() + 1);
    double trusted =
        Math.pow(TRUST * target.deviation() * BEND / bend(now.at().sums(), now.steps()), 2)
            * plan.width(now.steps())
            / FIRST_WIDTH;
    return new RateModel.Limits(
        overshoot * Math.pow(LATE_SHRINK, late),
        now.curvature() * trusted / overshoot,
        now.steps() >= WHOLE_ROWS_FROM * plan.annealing(),
        settled < 0 ? 0 : 1 + LATE_CAUTION * late,
        reach);
  }

  private double[] beyond(RateOracle.Reading at, List<RateWindow> windows) {
    List<double[]> confusions =
        target.terms().list().stream().map(term -> at.confusion(term.group())).toList();
    return RateCuts.values(target.terms(), confusions::get, windows);
  }

  /**
   * A term's reach falls where a step has jumped over its window, and grows where one had little
   * effect.
   */
  private void adaptReach(double[] before, double[] after) {
    for (int j = 0; j < before.length; j++) {
      if (before[j] > 1e-12) {
        double factor =
            after[RateCuts.otherEnd(j)] > 1e-12 ? 0.5 : after[j] > 0.7 * before[j] ? 1.6 : 1;
        reach[j / 2] = Doubles.clip(factor * reach[j / 2], 0.05, 8);
      }
    }
  }

  /**
   * A Hessian that is diagonal beyond its head misses how the features move together. The scores'
   * moments show the true move.
   */
  private double overshoot(State from, RateOracle.Reading to) {
    double[] step = Doubles.minus(to.point(), from.at().point());
    RateSums before = from.at().sums();
    double[] covariances = before.covariances(oracle.problem().data().scaling(), to.meanFeatures());
    double squaredMove =
        Math.pow(to.sums().deviation(), 2)
            - Math.pow(before.deviation(), 2)
            - 2 * Doubles.dot(covariances, step)
            + Math.pow(to.sums().meanScore() - before.meanScore(), 2);
    double expected = Doubles.dot(step, from.hessian().times(step)) / from.curvature();
    return expected > 0
        ? Doubles.clip(squaredMove / expected, Math.max(1, overshoot / 2), 100)
        : overshoot;
  }

  /**
   * With many rows for each coefficient within a width of the threshold, the bends cancel all but
   * that of the true error rate. So the steps can be longer.
   */
  private double bend(RateSums sums, int steps) {
    double width = plan.width(steps);
    double ofNoise = Math.sqrt(start.x().length / (width * sums.convex().rows()));
    return Math.min(BEND, Math.max(ofNoise, width * Math.max(1, TRUE_BEND * target.deviation())));
  }

  private RateOracle.Reading read(
      double[] x, RateModel.Duals duals, RateSums near, int steps, boolean withHessian) {
    double deviation = target.deviation();
    double meanCost = deviation / near.convex().weight(0);
    RateOracle.Reading at =
        oracle.read(
            new Snapshot(x, duals.convex()),
            new RateOracle.Smoothing(deviation, plan.width(steps)),
            new RatePass.Curvature(
                target.costs(near, duals.byCut(), oracle.problem().data().groups().count()),
                LEAST_COST * meanCost,
                bend(near, steps),
                (RIDGE + target.pull()) * meanCost / (deviation * deviation),
                // Without prices the priced fit is the plain one, to which the pull already leads.
                Doubles.sum(duals.byCut()) > 0 ? pricedShare : 0),
            withHessian);
    if (at.isFinite()) {
      RateCandidates.Counted counted = candidates.offer(at, duals);
      best = best.filter(earlier -> !counted.isBetterThan(earlier)).or(() -> Optional.of(counted));
    }
    return at;
  }

  /** The loss of this descent's best model, with a price on its excess. */
  double merit(State end) {
    return best.map(model -> model.loss() + target.lossUnit(end.at().sums()) * model.excess())
        .orElse(Double.POSITIVE_INFINITY);
  }

  @Override
  public Snapshot snapshot(State now, String folder) {
    return new Snapshot(
        context.budget().cost().iterations(), now.at().point(), now.duals().byCut(), "");
  }

  /** The width. */
  @Override
  public double rho(State now) {
    return plan.width(now.steps());
  }
}
