package io.ipds.problems.learning.inference;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.pass.InformationSums;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The covariance of a model's coefficients, which gives the standard error of any combination of
 * them. With the information H, the penalty's curvature P, the meat M and the dispersion d, it is
 *
 * <ul>
 *   <li>d (H + P)^-1 for the kind {@code model}, and
 *   <li>(H + P)^-1 (M + d P) (H + P)^-1 for the kind {@code robust}.
 * </ul>
 *
 * <p>So a ridge is read as a normal prior. Without the term d P, a coefficient that the ridge
 * shrinks toward 0 would seem ever more certain.
 */
public final class Covariance {
  /**
   * A combination has not settled if a Newton step would move a row's log mean or log odds by more
   * than this through it. Where rows are separable, every step moves them by about 1.
   */
  private static final double UNSETTLED_SCORE = 0.1;

  /** Nor has it if that step is more than this many of its standard errors. */
  private static final double UNSETTLED_ERRORS = 0.5;

  /**
   * An aliased column whose own term is this many times the scores' spread is no mere copy of
   * others: the model uses the small difference between them.
   */
  private static final double CANCELLING_TERM = 300;

  /** Why a combination has a standard error or none. */
  enum Verdict {
    VALID,
    /** The rows do not determine it. */
    ALIASED,
    /** The model is not at a minimum along it. */
    UNSETTLED
  }

  /** A standard error, which is NaN unless it is valid. */
  record Spread(Verdict verdict, double standardError) {}

  private final TrainingSet data;
  private final FeatureScaling scaling;
  private final LearningSpec spec;
  private final boolean isRobust;

  /** By position: about the most that a coefficient's rise by 1 moves any row's score. */
  private final double[] reach;

  private final PivotedCholesky bread;

  /** M + d P; empty unless it is robust. */
  private final double[][] meat;

  /** The Newton step from the model, in the solver's coordinates. */
  final double[] step;

  /** The same in original units. */
  final double[] change;

  /** The draws less the coefficients, each of which counts as far as the ridge leaves it free. */
  final double degreesOfFreedom;

  /** Pearson's estimate; NaN if there are no degrees of freedom. */
  final double pearsonDispersion;

  /**
   * From the sums at the point x.
   *
   * @throws Obstacles.Found if they give no standard errors
   */
  Covariance(
      TrainingSet data,
      LearningSpec spec,
      InferenceKeys.Kind kind,
      double[] x,
      InformationSums sums) {
    this.data = data;
    this.spec = spec;
    scaling = data.scaling();
    isRobust = kind == InferenceKeys.Kind.ROBUST;
    reach = reaches(data, sums);
    double weight = data.groups().weight(0);
    double[] ridge =
        Doubles.of(x.length, j -> j == 0 && spec.freeIntercept() ? 0 : spec.l2() * weight);
    bread = new PivotedCholesky(withDiagonal(sums.information(scaling), ridge));
    meat =
        isRobust
            ? withDiagonal(sums.meat(scaling), Doubles.times(sums.meatOverInformation(), ridge))
            : new double[0][];
    double[] gradient = sums.gradient(scaling);
    step = bread.backward(bread.forward(Doubles.of(x.length, j -> -gradient[j] - ridge[j] * x[j])));
    change = scaling.changeInOriginalUnits(step);
    degreesOfFreedom =
        (spec.weightsAreCounts() ? weight : data.groups().rows(0)) - freeCoefficients(ridge);
    pearsonDispersion = degreesOfFreedom >= 1 ? sums.pearson() / degreesOfFreedom : Double.NaN;
    requireNoCancelling(x);
    if (degreesOfFreedom < 1 && (isRobust || !hasFixedDispersion())) {
      throw new Obstacles.Found(
          "the model has about as many coefficients as rows, so no residuals are left to measure the noise by: leave out features");
    }
  }

  private static double[] reaches(TrainingSet data, InformationSums sums) {
    FeatureScaling scaling = data.scaling();
    return Doubles.of(
        scaling.size,
        j ->
            j >= scaling.firstSparse
                ? sums.largestSparse(j)
                : j >= 1 && j <= scaling.means.length
                    ? data.statistics().numeric(j - 1).range()
                    : 1);
  }

  private static double[][] withDiagonal(double[][] matrix, double[] added) {
    for (int j = 0; j < matrix.length; j++) {
      matrix[j][j] += added[j];
      if (!Doubles.finite(matrix[j])) {
        throw new Obstacles.Found("their sums overflow: rescale the label or the weights");
      }
    }
    return matrix;
  }

  /** The trace of (H + P)^-1 H. */
  private double freeCoefficients(double[] ridge) {
    double count = bread.rank();
    for (int j = 0; j < ridge.length; j++) {
      if (ridge[j] > 0) {
        double[] axis = new double[ridge.length];
        axis[j] = 1;
        count -= ridge[j] * Math.pow(Doubles.norm(bread.forward(axis)), 2);
      }
    }
    return count;
  }

  private void requireNoCancelling(double[] x) {
    double limit = CANCELLING_TERM * unitOfScore();
    for (int j : bread.aliased().toArray()) {
      if (j > 0 && Math.abs(x[j]) * Math.sqrt(scaling.meanSquare(j)) > limit) {
        throw new Obstacles.Found(
            "the model uses a difference between '"
                + Names.brief(scaling.describe(j, scaling.features().list()))
                + "' and other features that is too small to measure beside them: give that difference a column of its own, or centre a column before taking its powers");
      }
    }
  }

  private double unitOfScore() {
    return spec.unitOfScore(data.statistics().label());
  }

  /** Whether the loss fixes the variance of a label, given its mean. */
  boolean hasFixedDispersion() {
    return List.of("logistic", "poisson", "negative-binomial").contains(spec.loss().name());
  }

  /** The factor on the variances of the kind {@code model}. */
  double dispersion() {
    return hasFixedDispersion() ? 1 : pearsonDispersion;
  }

  /**
   * The most that the Newton step moves a score through one coefficient, over the scores' spread.
   */
  double largestMove() {
    return IntStream.range(0, step.length)
            .mapToDouble(j -> Math.abs(step[j] * scaling.scale[j]) * reach[j])
            .max()
            .orElseThrow()
        / unitOfScore();
  }

  /**
   * That of what a combination of coefficients adds to a score; NaN if it has none. The factors are
   * by position, and in original units.
   */
  public double standardErrorOfScore(Map<Integer, Double> factors) {
    return spread(factors, 1).standardError();
  }

  /** That of a combination which stands for the coefficient at a position. */
  Spread ofCoefficient(Map<Integer, Double> factors, int position) {
    return spread(factors, reach[position]);
  }

  private Spread spread(Map<Integer, Double> factors, double reachOfCombination) {
    double[] direction = inCoordinates(factors);
    double[] half = bread.forward(direction);
    if (Doubles.maxAbs(direction) == 0 || !bread.spans(direction, half)) {
      return new Spread(Verdict.ALIASED, Double.NaN);
    }
    double error =
        Math.sqrt(
            isRobust ? underMeat(bread.backward(half)) : dispersion() * Doubles.dot(half, half));
    double move = Math.abs(Doubles.dot(direction, step));
    boolean runsOff = !spec.loss().isOfResidual() && move * reachOfCombination > UNSETTLED_SCORE;
    return !runsOff && move < UNSETTLED_ERRORS * error
        ? new Spread(Verdict.VALID, error)
        : new Spread(Verdict.UNSETTLED, Double.NaN);
  }

  /** The intercept in original units is coordinate 0 less each slope times its feature's centre. */
  private double[] inCoordinates(Map<Integer, Double> factors) {
    double[] direction = Doubles.times(-factors.getOrDefault(0, 0.0), scaling.centre);
    factors.forEach((position, factor) -> direction[position] += factor);
    return Doubles.of(direction.length, j -> direction[j] * scaling.scale[j]);
  }

  private double underMeat(double[] u) {
    double sum = 0;
    for (int j = 0; j < u.length; j++) {
      sum += u[j] * (2 * Kernels.dot(meat[j], u, 0, j) + meat[j][j] * u[j]);
    }
    return sum;
  }
}
