package io.ipds.problems.learning.risk.methods;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.CertifiedLagrangian;
import io.ipds.problems.learning.certify.LearningCertifier;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.groups.GroupSaddle;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.SmoothnessBounds;
import io.ipds.problems.learning.risk.RowVector;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.outer.AdaptiveSaddle;
import io.ipds.solver.outer.Ipds;
import io.ipds.solver.outer.StageState;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A learning problem's saddle over a multiplier q for each row. The constraints belong to the
 * domain X: step 3 meets them by the same outer loop, run on the {@link GroupSaddle}.
 */
final class RowSaddle implements AdaptiveSaddle<RowSaddle.Point, RowVector> {
  /** A primal point with its rows' losses; for an average of responses, the average of theirs. */
  record Point(GroupSaddle.Point inner, RowVector losses, double error) {}

  private static final int MAX_INNER_ITERATIONS = 30;

  private final LearningProblem problem;
  private final RowVectorStore rows;
  private final RowVector firstWeights;
  private final LearningCertifier certifier;
  private final SolveContext context;

  private final boolean paper;
  private final boolean nearlyOptimal;
  private RowVector centre;

  /** Step 3's problem under the latest row weights. */
  private GroupSaddle inner;

  private final CertifiedLagrangian lagrangian;
  private final SolveContext innerContext;
  private final QuasiNewton model;
  private long innerSolves;

  /** omega is this times the risk's own distance, so that the dual curvature starts near 1. */
  private double scale = 1;

  private @Nullable Pair<Point, RowVector> previous;
  private @Nullable Compared compared;

  private record Compared(
      Pair<Point, RowVector> from, Pair<Point, RowVector> to, RowVectorStore.Comparison result) {}

  /** With {@code nearlyOptimal}, the first multipliers are those that respond to the start. */
  RowSaddle(CertifiedFit fit, RowWeights first, Snapshot start, boolean nearlyOptimal) {
    problem = fit.problem();
    certifier = fit.certifier();
    context = fit.context();
    rows = first.store();
    firstWeights = first.q();

    this.nearlyOptimal = nearlyOptimal;
    paper = context.settings().isPaper();
    centre = rows.ones();
    Settings adaptive = context.settings().withSchedule(Settings.Rule.ADAPTIVE);
    lagrangian = new CertifiedLagrangian(fit.inStep(adaptive, context.budget()));
    innerContext = lagrangian.fit().context();
    model = problem.newSubsolver();
    inner = new GroupSaddle(problem, lagrangian.under(first), innerContext, start, model);
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return certifier.certificate();
  }

  @Override
  public Pair<Point, RowVector> start() {
    RowVector q = firstWeights;

    GroupSaddle.Point first = inner.start().x();
    Point point = withRisk(first, first.error());
    scale = 2 * Math.max(first.value(), 1e-100);
    if (!nearlyOptimal || isFinished()) {
      return new Pair<>(point, q);
    }
    RowVector fitted = rows.respond(q, point.losses(), 1e-2 * scale);
    // Near CVaR's optimum few weights still move, and the dual curvature is that much lower.
    if (problem.spec().risk().orElseThrow().isCvar()) {
      scale *= 0.03;
    }
    return new Pair<>(
        primalResponse(fitted, point, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY), fitted);
  }

  @Override
  public RowVector dualResponse(Point x, double rho, double eta) {
    return rows.respond(centre, x.losses(), rho * scale);
  }

  @Override
  public Point primalResponse(RowVector q, Point warm, double gamma, double cutoff) {

    LagrangianEvaluation from = warm.inner().at();
    model.disturb(Math.min(1, 20 * gamma / Math.max(Math.abs(warm.inner().value()), 1e-100)));
    inner =
        new GroupSaddle(
            problem,
            lagrangian.under(new RowWeights(rows, q)),
            innerContext,
            new Snapshot(++innerSolves, from.point(), from.lambda(), ""),
            model);
    Constrained solved =
        problem.functions().count() == 1 ? unconstrained(gamma) : constrained(gamma);
    GroupSaddle.Point at = solved.point();
    // Only the latest pass's losses are still stored.
    if (!rows.holds(at.at().rows().orElseThrow().losses())) {
      at = reread(at);
    }
    return withRisk(at, solved.error());
  }

  private record Constrained(GroupSaddle.Point point, double error) {}

  private Constrained unconstrained(double gamma) {
    Pair<GroupSaddle.Point, double[]> from = inner.start();
    // A step is taken even from an accurate point, or the multipliers' change would show no effect.
    double accuracy = Math.min(gamma, 0.5 * from.x().error());
    GroupSaddle.Point point =
        isFinished()
            ? from.x()
            : inner.primalResponse(from.lambda(), from.x(), accuracy, Double.NEGATIVE_INFINITY);
    return new Constrained(point, point.error());
  }

  private Constrained constrained(double gamma) {
    StageState<GroupSaddle.Point, double[]> end =
        Ipds.solveNested(inner, now -> now.hasReached(gamma, MAX_INNER_ITERATIONS));
    return new Constrained(end.pair().x(), end.residual());
  }

  private GroupSaddle.Point reread(GroupSaddle.Point point) {
    GroupSaddle.Point fresh = inner.exactlyAt(point.at().point(), point.at().lambda());
    return new GroupSaddle.Point(fresh.at(), point.slopes(), fresh.value(), point.error());
  }

  /** Finds the point's risk, and offers it. The same round measures the step from the last one. */
  private Point withRisk(GroupSaddle.Point at, double error) {
    RowVector q = at.at().rows().orElseThrow().q();
    Point point = new Point(at, at.at().rows().orElseThrow().losses(), error);
    Pair<Point, RowVector> now = new Pair<>(point, q);
    Pair<Point, RowVector> before =
        previous != null && rows.holds(previous.x().losses()) && rows.holds(previous.lambda())
            ? previous
            : now;
    compared =
        new Compared(
            before, now, rows.compare(q, point.losses(), before.lambda(), before.x().losses()));
    certifier.offerPoint(at.at(), compared.result().risk());
    previous = now;
    return point;
  }

  @Override
  public Point mixPrimal(double tau, Point a, Point b) {
    if (!paper || isFinished()) {
      return new Point(b.inner(), rows.mix(tau, a.losses(), b.losses()), b.error());
    }
    rows.retainAlso(b.losses());
    GroupSaddle.Point at =
        inner.exactlyAt(
            Doubles.mix(tau, a.inner().at().point(), b.inner().at().point()),
            b.inner().at().lambda());
    return withRisk(at, Double.POSITIVE_INFINITY);
  }

  @Override
  public RowVector mixDual(double tau, RowVector a, RowVector b) {
    return rows.mix(tau, a, b);
  }

  @Override
  public Constants constants() {
    return new SmoothnessBounds(problem).ofRows(scale);
  }

  @Override
  public void recentre(Pair<Point, RowVector> pair) {
    centre = pair.lambda();
  }

  /** The residual is the gap, since every response is feasible. */
  @Override
  public Probe probe(Pair<Point, RowVector> response, double curvature) {
    Point x = response.x();
    LagrangianEvaluation at = x.inner().at();
    double value = x.inner().value();
    double gap = Math.max(0, comparison(response, response).risk() - at.values()[0]);
    return new Probe(
        value - 3 * x.error(),
        value + (problem.functions().count() > 1 ? x.error() : 0),
        gap + x.error());
  }

  private RowVectorStore.Comparison comparison(
      Pair<Point, RowVector> from, Pair<Point, RowVector> to) {
    Compared known = Objects.requireNonNull(compared);
    return known.to().equals(to) && (from.equals(to) || known.from().equals(from))
        ? known.result()
        : rows.compare(to.lambda(), to.x().losses(), from.lambda(), from.x().losses());
  }

  @Override
  public OptionalDouble secant(Pair<Point, RowVector> from, Pair<Point, RowVector> to) {
    RowVectorStore.Comparison step = comparison(from, to);
    return step.distance() > 0 && step.bend() > 0
        ? OptionalDouble.of(step.bend() / (scale * step.distance()))
        : OptionalDouble.empty();
  }

  @Override
  public void retain(List<Point> primal, List<RowVector> dual) {
    rows.retain(
        Stream.of(primal.stream().map(Point::losses), dual.stream(), Stream.of(centre))
            .flatMap(s -> s)
            .toList());
  }

  @Override
  public Snapshot snapshot(long k, Pair<Point, RowVector> pair, String folder) {
    rows.save(pair.lambda(), folder);
    LagrangianEvaluation at = pair.x().inner().at();
    return new Snapshot(k, at.point(), at.lambda(), folder);
  }

  /** The multipliers of the last response. */
  RowVector answer() {
    return Objects.requireNonNull(previous).lambda();
  }
}
