package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.program.model.KktMatrix;
import io.ipds.problems.program.model.LagrangianBound;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Certificate;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.DualStep;
import io.ipds.solver.outer.AdaptiveSaddle;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * Section 5's Lagrangian on some of a program's rows, held by the driver. Step 3 is a linear solve,
 * and omega's norm is the dual Hessian, so the work lies in the dual step. Multipliers that are 0
 * on all other rows prove a bound for the whole program.
 */
final class WorkingSetSaddle implements AdaptiveSaddle<WorkingSetSaddle.Point, double[]> {
  /** The ridge shrinks from epoch to epoch. A large one first keeps dependent rows harmless. */
  private static final double FIRST_RIDGE = 1e-10;

  private static final double LAST_RIDGE = 1e-15;
  private static final double RIDGE_FALL = 100;

  /**
   * A point with every G_j there, and the Lagrangian's value and Hessian where it is a response.
   */
  record Point(
      double[] x, double[] values, double value, double rounding, KktMatrix.Factored curvature) {}

  private final Program program;
  private final Variables variables;
  private final List<RowSide> sides;

  private final SolveContext context;
  private final WorkingSetMonitor monitor;
  private final KktSystems systems;
  private final ConflictDetector conflicts;

  private final double[] first;

  private final boolean[] free;
  private double ridge = FIRST_RIDGE * RIDGE_FALL;
  private DualStep step;
  private @Nullable Answered answered;

  /** The latest dual step, which the outer loop may ask for twice. */
  private record Answered(Point x, double rho, double[] lambda) {}

  WorkingSetSaddle(
      Program program,
      List<RowSide> sides,
      double[] first,
      SolveContext context,
      WorkingSetMonitor monitor) {
    this.program = program;
    variables = program.variables();
    this.sides = sides;
    this.first = first;
    this.context = context;
    this.monitor = monitor;
    systems = new KktSystems(variables, sides);

    conflicts =
        new ConflictDetector(
            variables.count(), sides, context.settings(), monitor, program::describe);

    free = new boolean[sides.size()];
    for (int j = 0; j < free.length; j++) {
      free[j] = sides.get(j).equality();
    }
    step =
        new DualStep(
            DualHessian.lowRank(new double[free.length][0], Doubles.filled(free.length, 1)),
            new double[free.length],
            0,
            free);
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return monitor.programCertificate();
  }

  @Override
  public Pair<Point, double[]> start() {
    return new Pair<>(respond(first), first);
  }

  @Override
  public double[] dualResponse(Point x, double rho, double eta) {
    Answered known = answered;
    if (known == null || !known.x().equals(x) || known.rho() != rho) {
      known = new Answered(x, rho, maximize(step, x, rho));
      answered = known;
    }
    return known.lambda();
  }

  /**
   * Where Goldfarb and Idnani's method finds neither multipliers nor a conflict, the step with a
   * ridge is taken.
   */
  private double[] maximize(DualStep problem, Point x, double rho) {
    if (problem.hessian() instanceof ImplicitDualHessian hessian
        && GoldfarbIdnaniStep.suits(variables.count(), sides.size())) {
      double[] noise =
          Doubles.of(sides.size(), j -> 16 * Math.ulp(1.0) * sides.get(j).magnitude(x.x()) / rho);
      GoldfarbIdnaniStep.Outcome outcome =
          hessian
              .activeSetSearch(problem, Doubles.times(1 / rho, x.values()))
              .search(noise, this::isFinished);
      if (outcome instanceof GoldfarbIdnaniStep.Solved solved) {
        return solved.lambda();
      }
      if (outcome instanceof GoldfarbIdnaniStep.ConflictDirection ray
          && conflicts.provesBeyondTolerance(x.x(), x.values(), ray.direction())) {
        return problem.centre();
      }
    }
    return problem.maximize(x.values(), rho, this::isFinished);
  }

  @Override
  public Point primalResponse(double[] lambda, Point warm, double gamma, double cutoff) {
    Point response = respond(lambda);
    if (!isFinished()) {
      conflicts.consider(response.x(), response.values(), lambda, step);
      if (monitor.isStuck()) {
        offerCorrected(response, lambda);
      }
    }
    return response;
  }

  /**
   * Offers the point after one Newton correction on the active rows. The last digit of a huge
   * multiplier moves x by more than the tolerance, so the correction is added to x, and not to the
   * multipliers.
   */
  private void offerCorrected(Point response, double[] lambda) {
    boolean[] active = new boolean[lambda.length];
    for (int j = 0; j < active.length; j++) {
      active[j] = free[j] || lambda[j] != 0;
    }
    double[] change =
        maximize(new DualStep(step.hessian(), new double[active.length], 0, active), response, 1);
    evaluate(
        Doubles.minus(
            response.x(),
            response
                .curvature()
                .solve(systems.addGradients(new double[variables.count()], response.x(), change))));
  }

  private Point respond(double[] lambda) {
    KktMatrix.Factored curvature = systems.curvature(lambda);
    double[] x = systems.minimiser(lambda, curvature);
    List<Rounded> values = evaluate(x);
    Rounded lagrangian = LagrangianBound.at(program, sides, x, lambda, values);
    monitor.bound(lagrangian, lambda);
    // The last digits of x move each G, and large multipliers magnify that.
    double noise = Math.abs(lagrangian.value());
    for (int j = 0; j < lambda.length; j++) {
      noise += lambda[j] == 0 ? 0 : Math.abs(lambda[j]) * sides.get(j).magnitude(x);
    }
    return new Point(
        x,
        plain(values),
        lagrangian.value(),
        lagrangian.error() + 4 * Math.ulp(1.0) * noise,
        curvature);
  }

  /** Every G_j at x. The point is offered too, moved into the variables' bounds. */
  private List<Rounded> evaluate(double[] x) {
    double[] inside = variables.clip(x);
    List<Rounded> values = RowSide.values(sides, x);
    List<Rounded> atInside = Arrays.equals(inside, x) ? values : RowSide.values(sides, inside);
    monitor.point(
        variables.candidate(inside, RowSide.violations(sides, atInside, context.settings())));
    return values;
  }

  private static double[] plain(List<Rounded> values) {
    return values.stream().mapToDouble(Rounded::value).toArray();
  }

  @Override
  public Point mixPrimal(double tau, Point a, Point b) {
    double[] x = Doubles.mix(tau, a.x(), b.x());
    return new Point(x, plain(evaluate(x)), b.value(), b.rounding(), b.curvature());
  }

  @Override
  public double[] mixDual(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  @Override
  public Constants constants() {
    throw new IllegalStateException(
        "the paper's schedule runs on all rows, and not on a working set");
  }

  @Override
  public void recentre(Pair<Point, double[]> centre) {
    ridge = Math.max(LAST_RIDGE, ridge / RIDGE_FALL);
    step =
        new DualStep(
            systems.dualHessian(centre.x().x(), centre.x().curvature(), ridge),
            centre.lambda(),
            0,
            free);
    answered = null;
  }

  /**
   * A dual step costs too much to take one only to estimate the residual. The model is close to
   * exact, so the residual is called 0, and every iteration begins an epoch.
   */
  @Override
  public Probe probe(Pair<Point, double[]> response, double curvature) {
    Point x = response.x();
    return new Probe(
        x.value() - x.rounding(),
        Double.isFinite(x.value()) ? x.value() + x.rounding() : Double.NEGATIVE_INFINITY,
        0);
  }

  @Override
  public OptionalDouble secant(Pair<Point, double[]> from, Pair<Point, double[]> to) {
    double[] change = Doubles.minus(to.lambda(), from.lambda());
    double measured =
        Doubles.dot(change, Doubles.minus(from.x().values(), to.x().values()))
            / step.squaredNorm(change);
    return systems.isLinear() || !Double.isFinite(measured)
        ? OptionalDouble.empty()
        : OptionalDouble.of(measured);
  }

  @Override
  public boolean modelsCurvature() {
    return true;
  }

  @Override
  public Snapshot snapshot(long k, Pair<Point, double[]> pair, String folder) {
    return new Snapshot(k, pair.x().x(), SideMultipliers.of(sides, pair.lambda()).asPairs(), "");
  }
}
