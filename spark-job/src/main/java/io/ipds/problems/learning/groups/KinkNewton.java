package io.ipds.problems.learning.groups;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.CertifiedLagrangian;
import io.ipds.problems.learning.problem.KinkSmoothing;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.Optional;

/**
 * Minimises the smoothed primal function (2.7) of a kinked loss by Newton's method, while rho
 * falls. Each step is a {@link QuadraticStep}, and costs one pass and one round. The point, the
 * groups' multipliers and the rows' move together, so no smoothed problem is solved closely but the
 * last.
 */
final class KinkNewton implements IterativeMethod<LagrangianEvaluation> {
  /**
   * A step keeps at least this share of each loss's multiplier, since a loss without one adds no
   * curvature.
   */
  private static final double KEPT = 0.1;

  private static final int MAX_TRIALS = 20;

  private final LearningProblem problem;
  private final CertifiedLagrangian lagrangian;
  private final KinkSmoothing smoothing;
  private final SolveContext context;
  private final Snapshot start;
  private int steps;
  private boolean foundNoStep;

  KinkNewton(CertifiedFit fit, Snapshot start) {
    problem = fit.problem();
    lagrangian = new CertifiedLagrangian(fit);
    smoothing = fit.smoothing();
    context = fit.context();
    this.start = start;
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
  public LagrangianEvaluation start() {
    return read(start.x(), start.multipliers());
  }

  @Override
  public Optional<LagrangianEvaluation> step(LagrangianEvaluation now) {
    steps++;
    Optional<LagrangianEvaluation> next =
        now.hessian().isPresent() ? descend(now) : Optional.empty();
    foundNoStep = next.isEmpty();
    return Optional.of(next.orElse(now));
  }

  @Override
  public boolean isStuck(LagrangianEvaluation now) {
    return foundNoStep;
  }

  @Override
  public Snapshot snapshot(LagrangianEvaluation now, String folder) {
    return new Snapshot(context.budget().cost().iterations(), now.point(), now.lambda(), "");
  }

  @Override
  public double rho(LagrangianEvaluation now) {
    return smoothing.rho();
  }

  int steps() {
    return steps;
  }

  private LagrangianEvaluation read(double[] x, double[] lambda) {
    LagrangianEvaluation at = lagrangian.read(x, lambda, true);
    lagrangian.offer(at);
    return at;
  }

  /** Newton's step, shortened until it lowers the Lagrangian. Empty if no length does. */
  private Optional<LagrangianEvaluation> descend(LagrangianEvaluation now) {
    LagrangianEvaluation end = QuadraticStep.from(now, problem, context);
    LagrangianEvaluation base = now.under(end.lambda()).orElseThrow();
    lagrangian.offer(base);
    double[] step = Doubles.minus(end.point(), now.point());
    double promise = Doubles.dot(step, now.hessian().orElseThrow().times(step)) / 2;
    double before = merit(base);
    // A step that overshoots in a few rows is right in the others, and the next one brings those
    // back.
    double allowance = problem.slack(base) + 1e-13 * Math.abs(before);
    if (smoothing.isDue(base, promise, context.settings())) {
      smoothing.narrow();
    }
    double length = 1;
    for (int trial = 0; trial < MAX_TRIALS && !isFinished(); trial++) {
      LagrangianEvaluation to =
          read(Doubles.mix(length, end.point(), now.point()), multipliers(now, end, length));
      LagrangianEvaluation compared = to.under(end.lambda()).orElseThrow();
      lagrangian.offer(compared);
      double change = merit(compared) - before;

      if (change <= allowance) {
        return Optional.of(to);
      }
      length *=
          Double.isFinite(change)
              ? Doubles.clip(promise * length / (change + 2 * promise * length), 0.05, 0.5)
              : 0.05;
    }
    return Optional.empty();
  }

  private double merit(LagrangianEvaluation at) {
    return at.value() + problem.regulariser().value(at.point());
  }

  private double[] multipliers(LagrangianEvaluation now, LagrangianEvaluation end, double length) {
    double share = Math.max(0.5, Math.min(length, 1 - KEPT));
    return Doubles.mix(share, end.lambda(), now.lambda());
  }
}
