package io.ipds.problems.learning.certify;

import io.ipds.linalg.Cholesky;
import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.pass.PassErrors;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.SampledCurvature;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.prox.L1Box;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A bound on all points of a fit with no penalty, from the losses' own curvature. It reads no data.
 *
 * <p>Let H be the sum of a zz' over the rows of a sampled Hessian, g the gradient, and d = H^-1 g.
 * Changing each drawn row's slope by -a z.d makes the gradient exactly 0, so the new lines bound
 * the Lagrangian everywhere. A loss with the curvature h and the {@link
 * io.ipds.problems.learning.loss.Loss#curvatureChange rate} k lies above its tangent by at least h
 * min(t^2, |t| / k) / 3 at the distance t. So a change c of its slope, of up to h / (3 k), lowers
 * its line by at most 3 c^2 / (4 h).
 */
final class CurvatureBound {
  private static final Rounded NONE = new Rounded(Double.NEGATIVE_INFINITY, 0);

  /** A matrix that is singular mostly stays so, and each attempt factors it. */
  private static final int MAX_FAILURES = 3;

  /** With a unit diagonal, a matrix whose least eigenvalue is below this proves nothing of use. */
  private static final double LEAST_EIGENVALUE = 1e-11;

  /**
   * A sample's matrix on the {@code kept} coordinates, scaled to a unit diagonal.
   *
   * @param roots those of the diagonal, by which it was scaled
   * @param error that of each entry
   * @param modulus proved to be at most the least eigenvalue of the exact matrix
   */
  private record Definite(
      SampledCurvature sample,
      int[] kept,
      double[] roots,
      double[][] lower,
      Cholesky factor,
      double error,
      double modulus) {}

  private final LearningProblem problem;
  private final FeatureScaling scaling;
  private @Nullable Definite last;
  private int failures;

  private CurvatureBound(LearningProblem problem) {
    this.problem = problem;
    scaling = problem.data().scaling();
  }

  /**
   * Empty unless the problem has no penalty, such a loss, and a whole Hessian of dense features.
   */
  static Optional<CurvatureBound> of(LearningProblem problem) {
    LearningSpec spec = problem.spec();
    FeatureScaling scaling = problem.data().scaling();
    return spec.l2() == 0
            && spec.l1() == 0
            && spec.risk().isEmpty()
            && Double.isFinite(spec.loss().curvatureChange())
            && !scaling.sumsHats()
            && scaling.hessianPattern().isDense()
            && scaling.features().firstSparse() == scaling.features().size()
        ? Optional.of(new CurvatureBound(problem))
        : Optional.empty();
  }

  /**
   * The norm of the gradient, with each entry over the root of its curvature. It proves nothing.
   */
  double slopeSize(LagrangianEvaluation at, SampledCurvature sample) {
    double[] slope = unheldSlope(at);
    return Doubles.norm(
        Doubles.of(
            slope.length,
            j -> slope[j] == 0 ? 0 : slope[j] / Math.sqrt(sample.sums().diagonal(scaling, j))));
  }

  /** The gradient, with 0 where a numeric feature's bound takes it up. */
  private double[] unheldSlope(LagrangianEvaluation at) {
    L1Box box = problem.bounds().box();
    double[] gradient = at.gradient();
    return Doubles.of(
        gradient.length,
        j ->
            j <= scaling.features().numericCount()
                ? box.minNormSubgradient(j, at.point()[j], gradient[j])
                : gradient[j]);
  }

  /**
   * How far the Lagrangian can fall below its tangents' value at the point; infinitely if nothing
   * is proved.
   */
  Rounded leastChange(LagrangianEvaluation at, double[] gradientError, SampledCurvature sample) {
    if ((last == null || !last.sample().equals(sample)) && failures < MAX_FAILURES) {
      last = proveDefinite(sample).orElse(null);
      failures += last == null ? 1 : 0;
    }
    return last == null ? NONE : leastChange(at, gradientError, last);
  }

  private Rounded leastChange(LagrangianEvaluation at, double[] gradientError, Definite matrix) {
    int[] kept = matrix.kept();
    double[] roots = matrix.roots();
    PassErrors errors =
        new PassErrors(problem.data().statistics(), scaling, matrix.sample().sums().residualSize());
    double[] slope = unheldSlope(at);
    double[] scaled = Doubles.of(kept.length, a -> slope[kept[a]] / roots[a]);
    double doubt = Doubles.norm(Doubles.of(kept.length, a -> gradientError[kept[a]] / roots[a]));
    double[] step = matrix.factor().solve(scaled);
    double stepError =
        (Doubles.norm(Doubles.minus(times(matrix.lower(), step), scaled))
                + kept.length
                    * (matrix.error() + Rounded.afterOperations(kept.length + 4.0))
                    * Doubles.norm(step)
                + doubt)
            / matrix.modulus();

    // Bounds on g.d, and on the largest |z.d|.
    double decrement = (Doubles.norm(scaled) + doubt) * (Doubles.norm(step) + stepError);
    double[] largest = Doubles.of(kept.length, a -> errors.largestTerm(kept[a]) / roots[a]);
    double reach =
        Doubles.dot(largest, Doubles.of(kept.length, a -> Math.abs(step[a])))
            + stepError * Doubles.norm(largest);
    double share = shareOfCurvature(at, matrix.sample(), errors);
    if (!(problem.spec().loss().curvatureChange() * reach <= share / 3)) {
      return NONE;
    }
    // The lines turn about the computed scores, and the box's faces were rounded when they were
    // scaled.
    double rounding =
        scoreError(at.point(), errors)
                * Math.sqrt(matrix.sample().sums().drawnCurvature())
                * Math.sqrt(decrement)
            + IntStream.range(0, slope.length)
                .mapToDouble(
                    j ->
                        Rounded.afterOperations(8)
                            * Math.abs((at.gradient()[j] - slope[j]) * at.point()[j]))
                .sum();
    return new Rounded(-0.75 * decrement / share, 1.01 * rounding);
  }

  /**
   * Each drawn row's curvature in the Lagrangian is at least this share of its weight in the
   * sample, which may be from another point and other multipliers.
   */
  private double shareOfCurvature(
      LagrangianEvaluation at, SampledCurvature sample, PassErrors errors) {
    double ofMultipliers =
        IntStream.range(0, at.lambda().length)
            .filter(j -> sample.lambda()[j] > 0 && !problem.functions().rowFunction(j).isLinear())
            .mapToDouble(j -> at.lambda()[j] / sample.lambda()[j])
            .min()
            .orElse(0);
    double moved =
        IntStream.range(0, at.point().length)
                .mapToDouble(
                    j -> Math.abs(at.point()[j] - sample.point()[j]) * errors.largestTerm(j))
                .sum()
            + scoreError(at.point(), errors)
            + scoreError(sample.point(), errors);
    return sample.leastChance()
        * ofMultipliers
        * Math.exp(-1.01 * problem.spec().loss().curvatureChange() * moved);
  }

  /** That of any drawn row. */
  private double scoreError(double[] x, PassErrors errors) {
    return errors.ofScore() * errors.scoreSize(x, problem.spec().loss(), Double.POSITIVE_INFINITY);
  }

  private Optional<Definite> proveDefinite(SampledCurvature sample) {
    DataStatistics statistics = problem.data().statistics();
    double[][] whole = sample.sums().ofDrawnRows(scaling);
    int[] kept = independent(whole);
    double[] roots = Doubles.of(kept.length, a -> Math.sqrt(whole[kept[a]][kept[a]]));
    double[][] lower = new double[kept.length][];
    Arrays.setAll(
        lower, a -> Doubles.of(a + 1, b -> whole[kept[a]][kept[b]] / roots[a] / roots[b]));

    // A centred cell is rounded relative to its terms, and a residual one relative to itself.
    PassErrors ofCentring = new PassErrors(statistics, scaling, 0);
    double rootOfCurvature = Math.sqrt(sample.sums().drawnCurvature());
    double ofCells =
        Doubles.maxAbs(
            Doubles.of(
                kept.length, a -> ofCentring.largestTerm(kept[a]) * rootOfCurvature / roots[a]));
    double error = statistics.rowSumError() + Rounded.afterOperations(32 + 16 * ofCells);
    double[][] shifted = new double[kept.length][];
    Arrays.setAll(
        shifted, a -> Doubles.of(a + 1, b -> lower[a][b] - (a == b ? LEAST_EIGENVALUE : 0)));
    return Cholesky.of(shifted)
        .map(
            factor ->
                new Definite(
                    sample,
                    kept,
                    roots,
                    lower,
                    factor,
                    error,
                    Definiteness.relativeModulus(lower, error)))
        .filter(matrix -> matrix.modulus() > 0);
  }

  /**
   * The coordinates without those of constant features, and without the heaviest level of each
   * column whose levels add up to the intercept. Without an intercept, the first such column stands
   * in for it and keeps all levels. These reach every score that all coordinates do.
   */
  private int[] independent(double[][] hessian) {
    FeatureMap features = scaling.features();
    Set<Integer> seen = new HashSet<>();
    if (!scaling.hasIntercept()) {
      IntStream.range(0, features.inputs().codedTerms().size())
          .filter(problem.data().statistics()::isTextComplete)
          .findFirst()
          .ifPresent(seen::add);
    }
    return IntStream.range(0, features.size())
        .filter(j -> scaling.scale(j) > 0)
        .boxed()
        .sorted(Comparator.comparingDouble(j -> -hessian[j][j]))
        .filter(
            j -> {
              int column = features.textColumnAt(j);
              return column < 0
                  || !seen.add(column)
                  || !problem.data().statistics().isTextComplete(column);
            })
        .mapToInt(Integer::intValue)
        .sorted()
        .toArray();
  }

  private static double[] times(double[][] lower, double[] v) {
    double[] product = new double[v.length];
    for (int a = 0; a < v.length; a++) {
      for (int b = 0; b < v.length; b++) {
        product[a] += lower[Math.max(a, b)][Math.min(a, b)] * v[b];
      }
    }
    return product;
  }
}
