package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.learning.features.Pair;
import io.ipds.prox.Geometry;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Rpd;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Stripes;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Tangent;
import io.ipds.solver.outer.Saddle;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * An allocation as the paper's problem (1.1). x is the limits' prices p, and lambda is the shares
 * y:
 *
 * <pre>
 * min over p of b.p + (mu / 2) |p - centre|^2 + the sum over the units of max over y of (v - A'p).y
 * </pre>
 *
 * The proximal term makes f strongly convex. It is in the norm that gives each limit's coefficients
 * the length 1. Step 1 is a {@link SmoothedPass}. Step 3 needs only A y, so that is all that the
 * driver keeps of the shares, for each stripe of the units.
 */
final class PriceSaddle implements Saddle<double[], double[][]> {
  private static final int STRIPES = 8;

  /**
   * mu times the usual value of a row. With less, rho starts higher; with more, a stage moves the
   * prices less.
   */
  private static final double STIFFNESS = 0.3;

  private final Allocation problem;
  private final List<Limit> limits;
  private final double[] centre;
  private final double mu;
  private final SplittableRandom random;
  private final int stripes;

  PriceSaddle(Allocation problem, double[] centre) {
    this.problem = problem;
    this.centre = centre;
    limits = problem.limits;
    mu = STIFFNESS / problem.choices.census().usualValue();
    Settings settings = problem.context.settings();
    random = new SplittableRandom(settings.seed());
    stripes = !settings.isRandomized() ? 1 : settings.stripes() > 0 ? settings.stripes() : STRIPES;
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
  public Pair<double[], double[][]> start() {
    return new Pair<>(centre, dualResponse(centre, problem.choices.census().usualValue(), 0));
  }

  /**
   * It is exact, and the same pass certifies the prices. With no pass left, the iteration is the
   * last, and gets no shares.
   */
  @Override
  public double[][] dualResponse(double[] prices, double rho, double eta) {
    if (problem.isFinished()) {
      return new double[stripes][limits.size()];
    }
    return SmoothedPass.at(problem, prices, rho, stripes).use(limits);
  }

  /** S is linear in the prices but for f, so this is one proximal step; or RPD over the stripes. */
  @Override
  public double[] primalResponse(double[][] use, double[] warm, double gamma, double cutoff) {
    double[] slope = new double[limits.size()];
    Arrays.stream(use).forEach(own -> Doubles.add(slope, -1, own));
    Geometry bounds = new BoundsOfLimits();
    if (!context().settings().isRandomized()) {
      return bounds.step(slope, mu, centre);
    }
    Function<double[], Tangent> linear = p -> new Tangent.Plain(p, Doubles.dot(slope, p), slope);
    // A linear part has any smoothness.
    Stripes parts =
        Stripes.of(
            stripes,
            Optional.of(Doubles.filled(stripes, mu / stripes)),
            (s, p) -> Doubles.times(-1, use[s]));
    return new Rpd(random)
        .minimize(
            new Subproblem<>(linear, parts, bounds, mu, centre),
            linear.apply(warm),
            new StopCondition(gamma, cutoff, this::isFinished))
        .at()
        .point();
  }

  /** b.p, where each price takes the bound of its sign. */
  private final class BoundsOfLimits implements Geometry {
    private double weight(int j) {
      return limits.get(j).rows() * Math.pow(limits.get(j).scale(), 2);
    }

    @Override
    public double value(double[] p) {
      return IntStream.range(0, p.length)
          .mapToDouble(j -> p[j] * limits.get(j).boundAt(p[j]))
          .sum();
    }

    @Override
    public double between(double[] p, double[] c) {
      return squaredNorm(Doubles.minus(p, c)) / 2;
    }

    @Override
    public double[] step(double[] slope, double modulus, double[] c) {
      return Doubles.of(
          c.length,
          j -> {
            DoubleUnaryOperator under = bound -> c[j] - (slope[j] + bound) / (modulus * weight(j));
            return Doubles.clip(
                0,
                under.applyAsDouble(limits.get(j).upper()),
                under.applyAsDouble(limits.get(j).lower()));
          });
    }

    @Override
    public double[] mix(double tau, double[] a, double[] b) {
      return Doubles.mix(tau, a, b);
    }

    @Override
    public double squaredNorm(double[] p) {
      return IntStream.range(0, p.length).mapToDouble(j -> weight(j) * p[j] * p[j]).sum();
    }
  }

  @Override
  public double[] mixPrimal(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  @Override
  public double[][] mixDual(double tau, double[][] a, double[][] b) {
    return IntStream.range(0, a.length)
        .mapToObj(s -> Doubles.mix(tau, a[s], b[s]))
        .toArray(double[][]::new);
  }

  /** In this norm, the squared norm of A is at most the number of limits that a row can be in. */
  @Override
  public Constants constants() {
    return new Constants(
        Math.max(1, problem.choices.tallies().measureCount()) / mu, problem.choices.rows() / 8.0);
  }

  @Override
  public Snapshot snapshot(long k, Pair<double[], double[][]> pair, String folder) {
    return new Snapshot(pair.x(), new double[0]);
  }
}
