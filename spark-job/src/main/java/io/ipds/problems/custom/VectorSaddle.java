package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.Pair;
import io.ipds.prox.Distance;
import io.ipds.prox.L1Box;
import io.ipds.prox.PenalizedDomain;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Violations;
import io.ipds.solver.inner.Apg;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.inner.Rpd;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Stripes;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Subsolver;
import io.ipds.solver.inner.Tangent;
import io.ipds.solver.outer.AdaptiveSaddle;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** (1.1) with x and lambda as arrays on the driver, and Phi behind a {@link Coupling}. */
final class VectorSaddle implements AdaptiveSaddle<VectorSaddle.Point, double[]> {

  /**
   * A primal point. For a response, {@code value} is S there and {@code error} its distance from
   * the least.
   */
  static final class Point {
    final double[] x;
    final double value;
    final double error;

    /** The latest tangent in lambda here. Where Phi is linear in lambda it serves for all. */
    private @Nullable RoundedTangent inLambda;

    Point(double[] x, double value, double error) {
      this.x = x;
      this.value = value;
      this.error = error;
    }
  }

  /** N1 and N2, or M1 and M2. */
  record Subsolvers(Subsolver dual, Subsolver primal) {
    static Subsolvers of(SaddleDefinition definition, Settings settings) {
      SplittableRandom random = new SplittableRandom(settings.seed());
      if (settings.isRandomized()) {
        return new Subsolvers(new Rpd(random), new Rpd(random));
      }
      return new Subsolvers(
          new Apg(),
          L1Box.of(definition.primal())
              .filter(box -> !settings.isPaper())
              .<Subsolver>map(QuasiNewton::new)
              .orElseGet(Apg::new));
    }
  }

  /** What the proximal stages of one solve have in common. */
  private record Common(
      SaddleDefinition definition,
      Coupling coupling,
      SolveContext context,
      Certificate certificate) {}

  private final SaddleDefinition definition;

  /**
   * The definition's, or in a proximal stage that plus its proximal term. The certificate is always
   * that of the definition.
   */
  private final Objective f;

  private final Coupling coupling;
  private final SolveContext context;
  private final Certificate certificate;
  private final Subsolvers subsolvers;
  private final Snapshot first;
  private final Infeasibility infeasibility;
  private double[] centre;
  private double[] lastResponse;

  /** omega is centred on {@code centre} until the first restart. */
  VectorSaddle(
      SaddleDefinition definition,
      Coupling coupling,
      SolveContext context,
      Subsolvers subsolvers,
      Snapshot first,
      double[] centre) {
    this(
        new Common(definition, coupling, context, new Certificate(context.settings())),
        definition.f(),
        subsolvers,
        first,
        centre);
  }

  private VectorSaddle(
      Common common, Objective f, Subsolvers subsolvers, Snapshot first, double[] centre) {
    definition = common.definition();
    coupling = common.coupling();
    context = common.context();
    certificate = common.certificate();
    this.f = f;
    this.subsolvers = subsolvers;
    this.first = first;
    infeasibility =
        new Infeasibility(definition.primal().domain(), coupling, context.settings(), certificate);
    this.centre = centre;
    lastResponse = first.multipliers();
  }

  /** Starts from the latest checkpoint, or from {@code start}, or from the origin. */
  static VectorSaddle of(
      SaddleDefinition definition,
      Coupling coupling,
      SolveContext context,
      Optional<Snapshot> start) {
    Snapshot first =
        context
            .checkpoints()
            .latest()
            .or(() -> start)
            .orElseGet(
                () ->
                    new Snapshot(0, definition.primal().origin(), definition.dual().origin(), ""));
    if (first.x().length != definition.primal().domain().dimension()) {
      throw new Refusal(
          "solver.warm-start: the earlier x has "
              + first.x().length
              + " entries, but this problem's has "
              + definition.primal().domain().dimension());
    }
    double[] lambda = Arrays.copyOf(first.multipliers(), definition.dual().domain().dimension());
    Snapshot inside =
        new Snapshot(
            0,
            definition.primal().domain().project(first.x()),
            definition.dual().domain().project(lambda),
            "");
    return new VectorSaddle(
        definition,
        coupling,
        context,
        Subsolvers.of(definition, context.settings()),
        inside,
        definition.dual().origin());
  }

  /**
   * The same problem and certificate, solved from another start with a proximal term around that.
   */
  VectorSaddle proximal(double weight, Snapshot from) {
    return new VectorSaddle(
        new Common(definition, coupling, context, certificate),
        FunctionObjective.proximal(definition.f(), weight, from.x()),
        Subsolvers.of(definition, context.settings()),
        from,
        from.multipliers());
  }

  Snapshot first() {
    return first;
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
  public Pair<Point, double[]> start() {
    double[] lambda = first.multipliers();
    Point given = new Point(first.x(), Double.NaN, Double.NaN);
    inLambda(given, lambda);
    Point start = primalResponse(lambda, given, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY);
    start.inLambda = given.inLambda;
    return new Pair<>(start, lambda);
  }

  /**
   * The starting point alone. Unless Phi is linear in lambda, proximal steps in lambda lower its
   * bound toward {@code target}.
   */
  Candidate evaluateStart(double target) {
    Point given = new Point(first.x(), Double.NaN, Double.NaN);
    inLambda(given, first.multipliers());
    Supplier<Candidate> best =
        () -> certificate.best().orElseThrow(() -> new Refusal(CustomResult.NOT_FINITE));
    double rho = 1;
    for (int step = 0;
        step < 12 && !definition.linear() && best.get().objective() > target && !isFinished();
        step++, rho /= 10) {
      centre = lastResponse;
      inLambda(given, dualResponse(given, rho, 1e-6 * context.settings().allowed(target)));
    }
    return best.get();
  }

  /** Phi's tangent in lambda, which also certifies the point. */
  private Tangent inLambda(Point point, double[] lambda) {
    RoundedTangent known = point.inLambda;
    if (known != null && (definition.linear() || Arrays.equals(known.point(), lambda))) {
      return known;
    }
    RoundedTangent tangent = coupling.dual(point.x, lambda);
    if (definition.constraints()) {
      double[] values = tangent.gradient();
      Violations violations = new Violations();
      for (double value : values) {
        violations.add(new Rounded(value, 0), context.settings().allowed(1));
      }
      certificate.offer(
          new Candidate(point.x, definition.primalValue(point.x), violations, values));
      if (!Doubles.finite(values)) {
        tangent = withoutUndefined(tangent);
      }
    } else {
      certificate.offer(new Candidate(point.x, definition.upper(point.x, tangent)));
    }
    point.inLambda = tangent;
    return tangent;
  }

  /**
   * A constraint with no finite value here leaves its multiplier as it is, so that the others can
   * lead to a point where it has one.
   */
  private RoundedTangent withoutUndefined(RoundedTangent tangent) {
    double[] values = tangent.gradient();
    int undefined =
        IntStream.range(0, values.length)
            .filter(i -> !Double.isFinite(values[i]))
            .findFirst()
            .orElseThrow();
    certificate.noteObstacle(
        "Constraint "
            + undefined
            + " returned "
            + values[undefined]
            + " at a point of the domain, which therefore cannot count as feasible. Define it on all of the domain, or make the domain smaller.");
    double[] defined = Doubles.of(values.length, i -> Double.isFinite(values[i]) ? values[i] : 0);
    return new RoundedTangent(
        tangent.point(),
        Doubles.dot(tangent.point(), defined),
        defined,
        Double.POSITIVE_INFINITY,
        0);
  }

  @Override
  public double[] dualResponse(Point x, double rho, double eta) {
    if (definition.linear()) {
      return definition.dual().step(Doubles.times(-1, inLambda(x, centre).gradient()), rho, centre);
    } // (5.5)
    double floor = definition.dual().distance().euclideanFloor();
    Optional<double[]> known = constantsOf(own -> own.lambdaLambda() / floor);
    Function<double[], Tangent> smooth =
        lambda -> {
          Tangent at = inLambda(x, lambda);
          return new Tangent.Plain(lambda, -at.value(), Doubles.times(-1, at.gradient()));
        };
    Subproblem<Tangent> problem =
        new Subproblem<>(
                smooth,
                Stripes.of(
                    coupling.stripes(),
                    known,
                    (i, lambda) -> Doubles.times(-1, coupling.stripe(i, false, x.x, lambda))),
                definition.dual(),
                rho,
                centre)
            .withConstants(total(known), Double.POSITIVE_INFINITY);
    if (isFinished()) {
      return lastResponse;
    }
    lastResponse =
        subsolvers
            .dual()
            .minimize(
                problem,
                smooth.apply(lastResponse),
                new StopCondition(eta, Double.NEGATIVE_INFINITY, this::isFinished))
            .at()
            .point();
    return lastResponse;
  }

  @Override
  public Point primalResponse(double[] lambda, Point warm, double gamma, double cutoff) {
    double mu = f.modulus();
    // The subsolvers want f's strong convexity apart from the smooth part.
    UnaryOperator<double[]> rest = x -> Doubles.plus(f.gradient(x), -mu, Doubles.minus(x, warm.x));
    Function<double[], Tangent> smooth =
        x -> {
          Tangent at = certified(coupling.primal(x, lambda), lambda);
          return new Tangent.Plain(
              x,
              f.value(x) - mu * definition.primal().between(x, warm.x) + at.value(),
              Doubles.plus(at.gradient(), 1, rest.apply(x)));
        };
    double share = 1.0 / coupling.stripes();
    Optional<double[]> known =
        constantsOf(own -> own.xx() + share * (f.smoothness().orElse(Double.NaN) - mu))
            .filter(Doubles::finite);
    Subproblem<Tangent> problem =
        new Subproblem<>(
                smooth,
                Stripes.of(
                    coupling.stripes(),
                    known,
                    (i, x) ->
                        Doubles.plus(coupling.stripe(i, true, x, lambda), share, rest.apply(x))),
                definition.primal(),
                mu,
                warm.x)
            .withConstants(
                total(known),
                definition.primal().distance().reach(definition.primal().domain(), warm.x));
    double h = definition.dual().value(lambda);
    Solution<Tangent> solution =
        subsolvers
            .primal()
            .minimize(
                problem,
                smooth.apply(warm.x),
                new StopCondition(gamma, cutoff + h, this::isFinished));
    return new Point(solution.at().point(), solution.value() - h, solution.error());
  }

  private Optional<double[]> constantsOf(ToDoubleFunction<Component.Lipschitz> constant) {
    return Optional.of(coupling.lipschitz())
        .filter(all -> !all.isEmpty())
        .map(all -> all.stream().mapToDouble(constant).toArray());
  }

  private static OptionalDouble total(Optional<double[]> constants) {
    return constants.stream().mapToDouble(Doubles::sum).findFirst();
  }

  private Tangent certified(RoundedTangent inX, double[] lambda) {
    certificate.offerBound(definition.lower(inX, lambda), lambda, definition.radiusAt(inX.point()));
    if (definition.constraints()) {
      infeasibility.consider(inX, lambda);
    }
    return inX;
  }

  @Override
  public Point mixPrimal(double tau, Point a, Point b) {
    return new Point(Doubles.mix(tau, a.x, b.x), Double.NaN, Double.NaN);
  }

  @Override
  public double[] mixDual(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  @Override
  public Constants constants() {
    double cross =
        coupling
            .crossSmoothness()
            .orElseThrow(
                () ->
                    new Refusal(
                        "solver.schedule = paper needs every component's lipschitz(), or every constraint's smoothness(): give them, or use adaptive"));
    double own = coupling.lipschitz().stream().mapToDouble(Component.Lipschitz::lambdaLambda).sum();
    Distance omega = definition.dual().distance();
    return new Constants(
        (own + 2 * cross * cross / definition.f().modulus()) / omega.euclideanFloor(),
        omega.reach(definition.dual().domain(), centre)); // (2.15)
  }

  @Override
  public void recentre(Pair<Point, double[]> pair) {
    centre = pair.lambda();
  }

  /** The residual is what one dual proximal step predicts, plus the response's own error. */
  @Override
  public Probe probe(Pair<Point, double[]> response, double curvature) {
    Point x = response.x();
    double[] lambda = response.lambda();
    double[] slope = inLambda(x, lambda).gradient();
    PenalizedDomain dual = definition.dual();
    double[] next = dual.step(Doubles.times(-1, slope), curvature, lambda);
    double bend = curvature * dual.between(next, lambda);
    double gain =
        Doubles.dot(slope, Doubles.minus(next, lambda))
            - (dual.value(next) - dual.value(lambda))
            - bend;
    double rounding = 1e-14 * (Math.abs(x.value) + Doubles.norm(slope) * Doubles.norm(lambda));
    return new Probe(
        x.value - 3 * x.error, x.value, (gain > rounding ? Math.max(gain, bend) : bend) + x.error);
  }

  @Override
  public OptionalDouble secant(Pair<Point, double[]> from, Pair<Point, double[]> to) {
    double[] fall =
        Doubles.minus(
            inLambda(from.x(), from.lambda()).gradient(), inLambda(to.x(), to.lambda()).gradient());
    double measured =
        Doubles.dot(fall, Doubles.minus(to.lambda(), from.lambda()))
            / (definition.dual().between(to.lambda(), from.lambda())
                + definition.dual().between(from.lambda(), to.lambda()));
    return Double.isFinite(measured) ? OptionalDouble.of(measured) : OptionalDouble.empty();
  }

  @Override
  public Snapshot snapshot(long k, Pair<Point, double[]> pair, String folder) {
    return new Snapshot(k, pair.x().x, pair.lambda(), "");
  }
}
