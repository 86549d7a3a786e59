package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Certificate;
import io.ipds.solver.Saddle;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Apg;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.DualStep;
import io.ipds.solver.inner.PreconditionedRpd;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.inner.Rpd;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Subsolver;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A learning problem's saddle over the multipliers that the driver holds: see {@link
 * GroupFunctions}.
 */
final class GroupSaddle implements Saddle<GroupSaddle.Point, double[]> {
  /**
   * A primal point.
   *
   * @param slopes the dual gradient that the dual step uses: for a response, the G_j predicted at
   *     the exact minimiser. For an average of responses it is their average, which by convexity
   *     bounds the G_j there. That is Algorithm 1 on the problem's epigraph, and step 6 then needs
   *     no pass.
   */
  record Point(LagrangianEvaluation at, double[] slopes, double value, double error) {}

  private final LearningProblem problem;
  private final Lagrangian lagrangian;
  private final SolveContext context;
  private final boolean paper;
  private final QuasiNewton model;
  private final Subsolver subsolver;

  private final double[] startX;
  private final double[] startLambda;

  /** A group function above this is taken for a sign that the step went too far. */
  private double overshoot;

  /**
   * In this epoch each multiplier keeps at least this share of its value at the centre. A group
   * whose multiplier is 0 adds no curvature, so the dual function drops far below its quadratic
   * model there. The share goes to 0 with the gap.
   */
  private double kept;

  private DualStep step;
  private @Nullable Response lastResponse;
  private @Nullable Point latest;

  private record Response(DualStep step, double[] slopes, double rho, double[] lambda) {}

  GroupSaddle(
      LearningProblem problem, Lagrangian lagrangian, SolveContext context, Snapshot start) {
    this(problem, lagrangian, context, start, new QuasiNewton(problem.regulariser().box()));
  }

  /** Takes over a model with all that it has learnt of an earlier, similar problem. */
  GroupSaddle(
      LearningProblem problem,
      Lagrangian lagrangian,
      SolveContext context,
      Snapshot start,
      QuasiNewton model) {
    this.problem = problem;
    this.lagrangian = lagrangian;
    this.context = context;
    this.model = model;
    paper = context.settings().isPaper();
    SplittableRandom random = new SplittableRandom(context.settings().seed() + start.k());
    if (context.settings().isRandomized()) {
      subsolver = paper ? new Rpd(random) : new PreconditionedRpd(model, random);
    } else {
      subsolver = paper ? new Apg() : model;
    }
    startX = start.x();
    startLambda = start.multipliers();
    int count = startLambda.length;
    step =
        stepAround(
            Arrays.copyOf(problem.functions().plainMultipliers(), count),
            DualHessian.lowRank(new double[count][0], Doubles.filled(count, 1)));
  }

  private DualStep stepAround(double[] centre, DualHessian norm) {
    return new DualStep(
        norm, centre, problem.functions().objectiveCount(), new boolean[centre.length]);
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return lagrangian.certificate();
  }

  @Override
  public Pair<Point, double[]> start() {
    LagrangianEvaluation at = read(startX, startLambda);
    overshoot = 1e4 * (1 + Doubles.maxAbs(at.values()));
    return new Pair<>(solve(at, StopCondition.AT_ONCE), startLambda);
  }

  private LagrangianEvaluation read(double[] x, double[] lambda) {
    LagrangianEvaluation at = lagrangian.read(x, lambda, !paper && model.wantsHessian());
    lagrangian.offer(at);
    if (modelsCurvature()) {
      lagrangian.searchForConflict(at);
    }
    return at;
  }

  @Override
  public double[] dualResponse(Point x, double rho, double eta) {
    return kept == 0
        ? maximize(x, rho)
        : Doubles.mix(kept, step.centre(), maximize(x, rho * (1 - kept)));
  }

  private double[] maximize(Point x, double rho) {
    Response known = lastResponse;
    if (known == null
        || !known.step().equals(step)
        || known.rho() != rho
        || !Arrays.equals(known.slopes(), x.slopes())) {
      known = new Response(step, x.slopes(), rho, step.maximize(x.slopes(), rho, this::isFinished));
      lastResponse = known;
    }
    return known.lambda();
  }

  @Override
  public Point primalResponse(double[] lambda, Point warm, double gamma, double cutoff) {
    Optional<LagrangianEvaluation> known = warm.at().under(lambda);
    known.ifPresent(lagrangian::offer);
    LagrangianEvaluation at = known.orElseGet(() -> read(warm.at().point(), lambda));
    Point response =
        solve(
            at,
            new StopCondition(
                Math.min(gamma, lagrangian.accuracy(warm.at())), cutoff, this::isFinished));
    // Where the point did not have to move, no pass was read that could have searched.
    if (!modelsCurvature() || Arrays.equals(response.at().point(), warm.at().point())) {
      lagrangian.searchForConflict(response.at());
    }
    return response;
  }

  private Point solve(LagrangianEvaluation from, StopCondition goal) {
    Solution<LagrangianEvaluation> solution =
        subsolver.minimize(
            problem
                .regulariser()
                .subproblem(x -> read(x, from.lambda()), lagrangian.stripes(from.lambda())),
            from,
            goal);
    // The point keeps the Hessian that estimated its error, in case the schedule rolls back to it.
    LagrangianEvaluation at = paper ? solution.at() : solution.at().with(model.hessian());
    double[] slopes = at.values().clone();
    for (int j = 0; j < at.jacobian().length; j++) {
      slopes[j] += Doubles.dot(at.jacobian()[j], solution.remaining());
    }
    latest = new Point(at, slopes, solution.value(), solution.error());
    return latest;
  }

  /**
   * The start or the last primal response, even if the budget ended before the schedule could judge
   * it.
   */
  LagrangianEvaluation latest() {
    return Objects.requireNonNull(latest).at();
  }

  @Override
  public Point mixPrimal(double tau, Point a, Point b) {
    if (!paper || isFinished()) {
      return new Point(b.at(), Doubles.mix(tau, a.slopes(), b.slopes()), b.value(), b.error());
    }
    return exactlyAt(Doubles.mix(tau, a.at().point(), b.at().point()), b.at().lambda());
  }

  /** A point that is no response, at the cost of a pass. */
  Point exactlyAt(double[] x, double[] lambda) {
    LagrangianEvaluation at = read(x, lambda);
    return new Point(
        at, at.values(), at.value() + problem.regulariser().value(x), Double.POSITIVE_INFINITY);
  }

  @Override
  public double[] mixDual(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  @Override
  public Constants constants() {
    return new SmoothnessBounds(problem).ofGroups();
  }

  @Override
  public void recentre(Pair<Point, double[]> centre) {
    Point x = centre.x();
    if (GroupDualMetric.isLowRank(problem, model.hessian(), x)) {
      // The primal model must be the one that the metric is built from.
      model.forgetSecants();
    }
    step = stepAround(centre.lambda(), GroupDualMetric.at(problem, model, x));
    // The norm must count the coordinates that the coming step will free from a kink or a bound.
    for (int round = 0; round < 4 && modelsCurvature() && model.hasFixed(); round++) {
      double[] gradient = LagrangianEvaluation.combine(x.at().jacobian(), maximize(x, 1));
      if (!model.free(
          x.at().point(), problem.regulariser().plusGradient(gradient, x.at().point()))) {
        break;
      }
      step = stepAround(centre.lambda(), GroupDualMetric.at(problem, model, x));
    }
    kept =
        modelsCurvature() && shrinksALossMultiplier(maximize(x, 1))
            ? Math.min(
                0.1,
                10
                    * step.gain(x.slopes(), 1, maximize(x, 1))
                    / Math.max(Math.abs(x.value()), 1e-100))
            : 0;
  }

  private boolean shrinksALossMultiplier(double[] lambda) {
    return IntStream.range(0, problem.functions().count())
        .anyMatch(
            j ->
                lambda[j] < 0.1 * step.centre()[j]
                    && !problem.functions().rowFunction(j).isLinear());
  }

  @Override
  public Probe probe(Pair<Point, double[]> response, double curvature) {
    Point x = response.x();
    // A group that has lost its multiplier can have a loss so large that no model of it is finite.
    if (!(Doubles.maxAbs(x.slopes()) <= overshoot)) {
      return new Probe(Double.NEGATIVE_INFINITY, Double.NEGATIVE_INFINITY, 0);
    }
    DualStep here = stepAround(response.lambda(), step.hessian());
    double[] next =
        Arrays.equals(here.centre(), step.centre())
            ? maximize(x, curvature)
            : here.maximize(x.slopes(), curvature, this::isFinished);
    return new Probe(
        x.value() - 3 * x.error(), x.value(), here.gain(x.slopes(), curvature, next) + x.error());
  }

  @Override
  public OptionalDouble secant(Pair<Point, double[]> from, Pair<Point, double[]> to) {
    double[] change = Doubles.minus(to.lambda(), from.lambda());
    double distance = step.squaredNorm(change);
    double bend = Doubles.dot(change, Doubles.minus(from.x().slopes(), to.x().slopes()));
    // A step smaller than the responses' own errors says nothing about the curvature.
    return Math.max(distance, bend) > 4 * (from.x().error() + to.x().error()) && distance > 0
        ? OptionalDouble.of(bend / distance)
        : OptionalDouble.empty();
  }

  @Override
  public boolean modelsCurvature() {
    return lagrangian.keepsJacobian();
  }

  @Override
  public Snapshot snapshot(long k, Pair<Point, double[]> pair, String folder) {
    return new Snapshot(k, pair.x().at().point(), pair.lambda(), "");
  }
}
