package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.interior.ProximalNewton;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.problems.program.model.TangentBound;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Judge;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;

/**
 * Solves one working set by {@link ProximalNewton}, and proves what each of its points can. Its
 * state is the best pair so far. That holds only for the set, so it enters no certificate here.
 */
final class NewtonSolve implements IterativeMethod<NewtonSolve.Proved> {
  private static final int MAX_STEPS = 300;

  /**
   * The solve ends after this many steps that bring it no nearer. It needs fewer once a point is
   * optimal.
   */
  private static final int PATIENCE = 30;

  private static final int PATIENCE_WHEN_OPTIMAL = 3;

  /**
   * It goes on to this share of what the tolerances allow, which costs a step or two and shows
   * which rows bind.
   */
  private static final double FINE = 1e-3;

  /** A violation of this share of its allowance is taken for rounding. */
  private static final double ROUNDING = 1e-6;

  /**
   * A radius may cover only what is left of a slope whose terms cancel to this share. The gap alone
   * would not do, since a large constant in the objective makes any slope look small.
   */
  private static final double FLAT = 1e-6;

  /**
   * A point with its multipliers, and the bound that they prove there.
   *
   * @param distance the larger of its gap and its violation, as a share of what the tolerances
   *     allow. Its {@code fall} counts too
   * @param fall how steeply the objective still falls at the radius, as a share of {@link #FLAT}
   */
  record Proved(
      Candidate point, double[] lambda, double bound, double radius, double distance, double fall) {
    /** If it does, the radius may hide far better points, and the bound must not be used. */
    boolean fallsAtRadius() {
      return !(fall <= 1);
    }

    boolean isOptimal() {
      return distance <= 1;
    }

    /**
     * Whether it is optimal with violations so small that no multiplier, however large, could make
     * much of them.
     */
    boolean isExact() {
      return isOptimal() && point.excess() <= ROUNDING;
    }
  }

  private final Program program;
  private final WorkingSet set;
  private final List<RowSide> sides;
  private final SolveContext context;
  private final Certificate certificate;
  private final ProximalNewton newton;

  /** Stands in for the cost of a variable that has none. */
  private final double typicalCost;

  /** The least so far of each of {@link ProximalNewton#errors}. */
  private final double[] leastErrors = Doubles.filled(3, Double.POSITIVE_INFINITY);

  private int steps;

  /** How many steps in a row have brought it no nearer. */
  private int idle;

  NewtonSolve(Program program, WorkingSet set, SolveContext context, Certificate certificate) {
    this.certificate = certificate;
    this.program = program;
    this.set = set;
    sides = set.sides();
    this.context = context;
    Variables variables = program.variables();
    double[] costs =
        DoubleStream.concat(
                Arrays.stream(variables.linear()), Arrays.stream(variables.quadratic().values()))
            .map(Math::abs)
            .filter(cost -> cost > 0)
            .sorted()
            .toArray();
    typicalCost = costs.length == 0 ? 1 : costs[(costs.length - 1) / 2];
    newton =
        new ProximalNewton(program.variables().linear(), program.variables().quadratic(), sides);
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return certificate;
  }

  @Override
  public Proved start() {
    return evaluate(newton.point(), newton.multipliers());
  }

  @Override
  public boolean tracesStart() {
    return false;
  }

  @Override
  public Optional<Proved> step(Proved best) {
    int patience =
        best.isOptimal() ? PATIENCE_WHEN_OPTIMAL : set.isComplete() ? PATIENCE : PATIENCE / 2;
    boolean isFine = best.distance() <= FINE && (best.isExact() || !program.convexity().isStrong());
    if (steps++ >= MAX_STEPS
        || idle >= patience
        || isFine
        || !set.affordsStep(context.budget(), program.constraints().size().rows())
        || !newton.step()) {
      return Optional.empty();
    }
    Proved now = evaluate(newton.point(), newton.multipliers());
    boolean nearer = isBetter(now, best) && now.distance() < 0.9 * best.distance();
    double[] errors = newton.errors();
    for (int k = 0; k < leastErrors.length && !best.isOptimal(); k++) {
      if (errors[k] < 0.5 * leastErrors[k]) {
        nearer = true;
        leastErrors[k] = errors[k];
      }
    }
    idle = nearer ? 0 : idle + 1;
    return Optional.of(isBetter(now, best) ? now : best);
  }

  @Override
  public Snapshot snapshot(Proved best, String folder) {
    return new Snapshot(context.budget().cost().iterations(), best.point().x(), new double[0], "");
  }

  @Override
  public double rho(Proved best) {
    return newton.rho();
  }

  @Override
  public Optional<Partial> partial(Proved best) {
    return Optional.of(new Partial(best.point(), best.bound()));
  }

  private static boolean isBetter(Proved one, Proved other) {
    if (one.isOptimal()
        && other.isOptimal()
        && Double.isFinite(one.radius()) != Double.isFinite(other.radius())) {
      return Double.isInfinite(one.radius());
    }
    return one.distance() < other.distance()
        || (one.distance() <= FINE && one.point().excess() < other.point().excess())
        || (Double.isInfinite(other.distance())
            && one.point().excess() <= Math.max(1, other.point().excess()));
  }

  /** Where the steps ended, which is far along a ray if the working set has one. */
  double[] lastPoint() {
    return program.variables().clip(newton.point());
  }

  /** The sides that seem to bind. */
  SideMultipliers binding() {
    return SideMultipliers.of(sides, Doubles.of(sides.size(), k -> newton.binds(k) ? 1 : 0));
  }

  /**
   * The barrier leaves every variable a little off its bounds, and every multiplier above 0. In an
   * optimal pair, either is mended if the proof is no worse for it.
   */
  Proved tidied(Proved found) {
    if (!found.isOptimal()) {
      return found;
    }
    double[] x = found.point().x().clone();
    for (int k = 0; k < sides.size(); k++) {
      RowSide side = sides.get(k);
      if (side.row().isVariableBound() && newton.binds(k)) {
        x[side.row().index()[0]] = side.bound();
      }
    }
    Predicate<Proved> isNoWorse =
        other ->
            other.distance() <= Math.max(0.1, found.distance())
                && (other.isExact() || !found.isExact())
                && (Double.isInfinite(other.radius()) || Double.isFinite(found.radius()));
    Proved moved = Optional.of(evaluate(x, found.lambda())).filter(isNoWorse).orElse(found);
    return Optional.of(
            evaluate(
                moved.point().x(),
                Doubles.of(sides.size(), k -> newton.binds(k) ? found.lambda()[k] : 0)))
        .filter(isNoWorse)
        .orElse(moved);
  }

  private Proved evaluate(double[] point, double[] lambda) {
    Settings settings = context.settings();
    double[] x = program.variables().clip(point);
    List<Rounded> values = sides.stream().map(side -> side.at(x)).toList();
    Candidate candidate = program.candidate(sides, x, values, context);
    TangentBound tangent = TangentBound.of(program, sides, x, lambda, values);
    double allowed = settings.allowed(candidate.objective());
    double everywhere = tangent.within(Double.POSITIVE_INFINITY);
    double radius =
        candidate.objective() - everywhere <= allowed
            ? Double.POSITIVE_INFINITY
            : Judge.radiusFor(x);
    double bound = Double.isInfinite(radius) ? everywhere : tangent.within(radius);
    if (bound - everywhere < 0.1 * Math.max(allowed, Math.abs(candidate.objective() - bound))) {
      radius = Double.POSITIVE_INFINITY;
      bound = everywhere;
    }
    double fall = Double.isInfinite(radius) ? 0 : steepestFall(tangent, x, lambda, radius) / FLAT;
    double distance =
        Math.max(
            Math.max(candidate.excess(), fall),
            1.001
                * (Math.abs(candidate.objective() - bound) + candidate.objectiveError())
                / allowed);
    return new Proved(
        candidate,
        withPricesOfBounds(lambda, tangent),
        bound,
        radius,
        Double.isNaN(distance) ? Double.POSITIVE_INFINITY : distance,
        fall);
  }

  /** The largest slope that only the radius holds, as a share of the sizes of its terms. */
  private double steepestFall(TangentBound tangent, double[] x, double[] lambda, double radius) {
    Variables variables = program.variables();
    double[] terms =
        Doubles.of(
            x.length,
            j -> variables.linear()[j] == 0 ? typicalCost : Math.abs(variables.linear()[j]));
    Triplets q = variables.quadratic();
    for (int k = 0; k < q.count(); k++) {
      terms[q.row(k)] += Math.abs(q.value(k) * x[q.column(k)]);
      terms[q.column(k)] += Math.abs(q.value(k) * x[q.row(k)]);
    }
    for (int k = 0; k < lambda.length; k++) {
      if (!sides.get(k).row().isVariableBound()) {
        RowSide.Gradient gradient = sides.get(k).gradient(x);
        for (int at = 0; at < gradient.index().length; at++) {
          terms[gradient.index()[at]] += Math.abs(lambda[k] * gradient.value()[at]);
        }
      }
    }
    return Doubles.maxAbs(Doubles.of(x.length, j -> tangent.openSlope(j, radius) / terms[j]));
  }

  /** A bound that binds has the Lagrangian's slope in its variable as its price. */
  private double[] withPricesOfBounds(double[] lambda, TangentBound tangent) {
    return Doubles.of(
        lambda.length,
        k -> {
          RowSide side = sides.get(k);
          if (!side.row().isVariableBound()) {
            return lambda[k];
          }
          double price = -side.sign() * tangent.slope(side.row().index()[0]);
          return side.equality() ? price : newton.binds(k) ? Math.max(0, price) : 0;
        });
  }
}
