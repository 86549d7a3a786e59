package io.ipds.problems.program;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.program.model.LagrangianSums;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.problems.program.model.TangentBound;
import io.ipds.problems.program.model.Variables;
import io.ipds.prox.Domain;
import io.ipds.prox.PenalizedDomain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Certificate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Apg;
import io.ipds.solver.inner.Rpd;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Stripes;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Subsolver;
import io.ipds.solver.inner.Tangent;
import io.ipds.solver.outer.AdaptiveSaddle;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Section 5's Lagrangian on all of a program's rows, as the paper has it: the dual step is (5.5),
 * and step 3 is APG, or RPD on stripes of the rows. X is the box of the variables' bounds. The
 * driver holds one number for each row: its upper side's multiplier less its lower side's. Rows
 * count as scaled to unit norm.
 */
final class AllRowsSaddle implements AdaptiveSaddle<AllRowsSaddle.Point, double[]> {
  private static final int MAX_ROWS = 20_000_000;

  /** Each stripe costs a round, so RPD samples from few. */
  private static final int DEFAULT_STRIPES = 8;

  /**
   * A point with every row's {@link RowOracles.Values}. For a response, {@code value} is the
   * Lagrangian's, and {@code error} its distance from the least.
   */
  record Point(double[] x, RowOracles.Values rows, double value, double error) {}

  private final Program program;
  private final SolveContext context;
  private final Certificate certificate;
  private final RowOracles oracles;
  private final PenalizedDomain box;
  private final Subsolver subsolver;
  private final double modulus;
  private final double[] firstPoint;
  private final SideMultipliers start;

  private double[] centre;

  /** The multipliers that prove the certificate's bound, and the point of their tangent. */
  private double[] proving;

  private double[] tangentPoint = new double[0];

  AllRowsSaddle(
      Program program,
      SolveContext context,
      Certificate certificate,
      double[] x,
      SideMultipliers start) {
    long rows = program.constraints().size().rows();
    if (!program.convexity().isStrong() || rows > MAX_ROWS) {
      throw new Refusal(
          "solver.schedule = paper and solver.method = randomized need a positive definite Q, and at most "
              + MAX_ROWS
              + " rows: use the defaults, or set regularize = mu to add mu |x|^2 / 2 to the objective");
    }
    this.program = program;
    this.context = context;
    this.certificate = certificate;
    oracles = new RowOracles(program, context);
    box =
        new PenalizedDomain(
            Domain.box(program.variables().lower(), program.variables().upper()), Penalty.none());
    subsolver =
        context.settings().isRandomized()
            ? new Rpd(new SplittableRandom(context.settings().seed()))
            : new Apg();
    modulus = program.convexity().leastEigenvalue();
    firstPoint = x;
    this.start = start;
    centre = new double[(int) rows];
    proving = centre;
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return certificate;
  }

  double[] tangentPoint() {
    return tangentPoint;
  }

  /** The sides whose multipliers prove the bound. */
  List<RowSide> provingSides() {
    return oracles.rowsWith(proving).stream().flatMap(RowSide::of).toList();
  }

  @Override
  public Pair<Point, double[]> start() {
    Point given = evaluate(firstPoint, Double.NaN, Double.NaN);
    double[] lambda = oracles.byRow(start, given.rows());
    return new Pair<>(
        primalResponse(lambda, given, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY), lambda);
  }

  private Point evaluate(double[] x, double value, double error) {
    RowOracles.Values rows = oracles.values(x);
    certificate.offer(program.variables().candidate(x, rows.violations()));
    return new Point(x, rows, value, error);
  }

  @Override
  public double[] dualResponse(Point x, double rho, double eta) {
    return stepFrom(centre, x, rho);
  }

  /** (5.5), for both sides of each row. */
  private static double[] stepFrom(double[] from, Point x, double rho) {
    return Doubles.of(
        from.length,
        i ->
            Math.max(0, from[i] + x.rows().above()[i] / rho)
                + Math.min(0, from[i] - x.rows().below()[i] / rho));
  }

  @Override
  public Point primalResponse(double[] lambda, Point warm, double gamma, double cutoff) {
    Variables variables = program.variables();
    // The subsolvers want the objective's strong convexity apart from the smooth part.
    UnaryOperator<double[]> convexPart = x -> Doubles.times(modulus, Doubles.minus(x, warm.x()));
    Function<double[], Tangent> smooth =
        x -> {
          LagrangianSums sums = oracles.sums(x, lambda, 0, 1).withObjective(variables, x);
          double bound =
              new TangentBound(variables, program.convexity(), x, sums)
                  .within(Double.POSITIVE_INFINITY);
          if (bound > certificate.lowerBound()
              && certificate.offerBound(
                  new Rounded(bound, 0), oracles.bySide(lambda, warm.rows()).asPairs())) {
            proving = lambda;
            tangentPoint = x;
          }
          return new Tangent.Plain(
              x,
              sums.value().value() - modulus * box.between(x, warm.x()),
              Doubles.minus(sums.plainGradient(), convexPart.apply(x)));
        };
    int count = context.settings().stripes() > 0 ? context.settings().stripes() : DEFAULT_STRIPES;
    Stripes stripes =
        Stripes.of(
            count,
            Optional.empty(),
            (i, x) -> {
              double[] ofObjective = Doubles.minus(variables.linear(), convexPart.apply(x));
              variables.quadratic().addTimes(ofObjective, 1, x);
              return Doubles.plus(
                  oracles.sums(x, lambda, i, count).plainGradient(), 1.0 / count, ofObjective);
            });
    Solution<Tangent> solution =
        subsolver.minimize(
            new Subproblem<>(smooth, stripes, box, modulus, warm.x()),
            smooth.apply(warm.x()),
            new StopCondition(gamma, cutoff, this::isFinished));
    double[] x = solution.at().point();
    return Arrays.equals(x, warm.x()) || isFinished()
        ? new Point(warm.x(), warm.rows(), solution.value(), solution.error())
        : evaluate(x, solution.value(), solution.error());
  }

  @Override
  public Point mixPrimal(double tau, Point a, Point b) {
    return isFinished() ? b : evaluate(Doubles.mix(tau, a.x(), b.x()), Double.NaN, Double.NaN);
  }

  @Override
  public double[] mixDual(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  /** (5.3) and (5.4). For quadratic rows, X is taken to be a ball around the first point. */
  @Override
  public Constants constants() {
    double size =
        program.constraints().size().isLinear() ? 1 : 1 + 10 * (1 + Doubles.norm(firstPoint));
    return new Constants(2 * centre.length * size * size / modulus, Double.POSITIVE_INFINITY);
  }

  @Override
  public void recentre(Pair<Point, double[]> pair) {
    centre = pair.lambda();
  }

  /** The residual is what one dual step predicts, plus the response's own error. */
  @Override
  public Probe probe(Pair<Point, double[]> response, double curvature) {
    Point x = response.x();
    double[] lambda = response.lambda();
    double[] next = stepFrom(lambda, x, curvature);
    double quadratic = curvature / 2 * Math.pow(Doubles.norm(Doubles.minus(next, lambda)), 2);
    double gain =
        IntStream.range(0, next.length)
                .mapToDouble(i -> x.rows().priced(i, next[i]) - x.rows().priced(i, lambda[i]))
                .sum()
            - quadratic;
    return new Probe(x.value() - 3 * x.error(), x.value(), Math.max(gain, quadratic) + x.error());
  }

  @Override
  public OptionalDouble secant(Pair<Point, double[]> from, Pair<Point, double[]> to) {
    double[] change = Doubles.minus(to.lambda(), from.lambda());
    double measured =
        IntStream.range(0, change.length)
                .filter(i -> change[i] != 0)
                .mapToDouble(i -> change[i] * from.x().rows().fallTo(to.x().rows(), i))
                .sum()
            / Doubles.dot(change, change);
    return Double.isFinite(measured) ? OptionalDouble.of(measured) : OptionalDouble.empty();
  }

  @Override
  public Snapshot snapshot(long k, Pair<Point, double[]> pair, String folder) {
    return new Snapshot(
        k, pair.x().x(), oracles.bySide(pair.lambda(), pair.x().rows()).asPairs(), "");
  }
}
