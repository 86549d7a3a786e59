package io.ipds.problems.learning.groups;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.problem.Lagrangian;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.SmoothnessBounds;
import io.ipds.solver.Certificate;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Apg;
import io.ipds.solver.inner.PreconditionedRpd;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.inner.Rpd;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Subsolver;
import io.ipds.solver.outer.AdaptiveSaddle;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * A learning problem's saddle over the multipliers that the driver holds: see {@code
 * GroupFunctions}.
 */
public final class GroupSaddle implements AdaptiveSaddle<GroupSaddle.Point, double[]> {
  /**
   * A primal point.
   *
   * @param slopes the dual gradient that the dual step uses: for a response, the G_j predicted at
   *     the exact minimiser. For an average of responses it is their average, which by convexity
   *     bounds the G_j there. That is Algorithm 1 on the problem's epigraph, and step 6 then needs
   *     no pass.
   * @param predicted where the exact minimiser is expected
   */
  public record Point(
      LagrangianEvaluation at, double[] slopes, double value, double error, double[] predicted) {
    public Point(LagrangianEvaluation at, double[] slopes, double value, double error) {
      this(at, slopes, value, error, at.point());
    }
  }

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

  private GroupDualStep step;
  private @Nullable Point latest;

  public GroupSaddle(
      LearningProblem problem, Lagrangian lagrangian, SolveContext context, Snapshot start) {
    this(problem, lagrangian, context, start, problem.newSubsolver());
  }

  /** Takes over a model with all that it has learnt of an earlier, similar problem. */
  public GroupSaddle(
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
    step = GroupDualStep.euclidean(problem, startLambda.length, this::isFinished);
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
      lagrangian.afterPass(at);
    }
    return at;
  }

  @Override
  public double[] dualResponse(Point x, double rho, double eta) {
    return step.respond(x.slopes(), rho);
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
                Math.min(
                    Math.max(gamma, lagrangian.usefulAccuracy(at)), lagrangian.accuracy(warm.at())),
                cutoff,
                this::isFinished));
    // Where the point did not have to move, no pass was read that could have searched.
    lagrangian.afterResponse(response.at());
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
    latest =
        new Point(
            at,
            slopes,
            solution.value(),
            solution.error(),
            problem
                .regulariser()
                .simplePart()
                .domain()
                .project(Doubles.plus(at.point(), 1, solution.remaining())));
    return latest;
  }

  /**
   * The start or the last primal response, even if the budget ended before the schedule could judge
   * it.
   */
  public LagrangianEvaluation latest() {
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
  public Point exactlyAt(double[] x, double[] lambda) {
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
    step =
        GroupDualStep.fitted(
            problem, model, x, centre.lambda(), context.settings().tolerance(), this::isFinished);
  }

  @Override
  public Probe probe(Pair<Point, double[]> response, double curvature) {
    Point x = response.x();
    // A group that has lost its multiplier can have a loss so large that no model of it is finite.
    if (!(Doubles.maxAbs(x.slopes()) <= overshoot)) {
      return new Probe(Double.NEGATIVE_INFINITY, Double.NEGATIVE_INFINITY, 0);
    }

    return new Probe(
        x.value() - 3 * x.error(),
        x.value(),
        step.gain(response.lambda(), x.slopes(), curvature) + x.error());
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
