package io.ipds.problems.learning.conflict;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Cholesky;
import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.ExactSystem;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.evaluation.TangentRows;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.Budget;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Proves that no model meets some constraints, however large its coefficients. Each loss lies above
 * its tangent, so the constraints' sum lies above a linear function, whose gradient r the solver
 * has made nearly 0. The proof shows that slightly different multipliers make it 0 exactly:
 *
 * <ol>
 *   <li>Along directions that move no score of the conflict's rows, only gaps and bounds have a
 *       slope. Their multipliers are made to cancel there in exact arithmetic.
 *   <li>On the other features, H = sum |slope| zz' is proved definite. Changing each row's
 *       multiplier by the share z.H^-1 r then cancels r, and that share is bounded by some eta.
 *   <li>The linear function is now a constant. It must be positive after what those shares may
 *       cost.
 * </ol>
 */
public final class ConflictProof {
  /** The most coefficients, since H is dense. */
  public static final int MAX_SIZE = 2048;

  /** A proof whose eta is above this is too far off for leaving out some rows to save it. */
  private static final double MAX_RETRIED_SHARE = 20;

  private final TrainingSet data;
  private final double sumError;
  private final TangentRows rows;
  private final Budget budget;
  private final Shared<TangentRows> shared;
  private final double[] centres;
  private final TangentSums sums;

  /** Makes the first read. */
  public ConflictProof(TrainingSet data, TangentRows rows, Budget budget) {
    this.data = data;
    this.rows = rows;
    sumError = data.statistics().rowSumError();
    this.budget = budget;
    shared = data.blocks().share(rows);
    double[] means = rows.model().fill();
    centres =
        Doubles.of(
            rows.used().length,
            j ->
                j >= 1
                        && j <= means.length
                        && rows.used()[0]
                        && !rows.model().loss().hasClassScores()
                    ? means[j - 1]
                    : 0);
    sums = read(new TangentSums.Read(shared, centres));
  }

  private <R> R read(Task<Block, R> task) {
    budget.chargeRead(data.statistics().rows(), data.statistics().rows(), true, false);
    return data.blocks().reduce("prove the conflict", task);
  }

  /** Entry j of r, with the numeric columns centred if there is an intercept. */
  public Rounded gradient(int j, List<LinearConstraint> linear, double[] multipliers) {
    Rounded total =
        new PreciseSum().add(1, sums.gradient[j]).add(-centres[j], sums.gradient[0]).result();
    for (int k = 0; k < multipliers.length; k++) {
      total = total.plus(times(multipliers[k], linear.get(k).gradient(sums.groupSums, j)));
    }
    return total;
  }

  /** The factor may be off in its last digit. */
  private static Rounded times(double factor, Rounded number) {
    double product = factor * number.value();
    return new Rounded(
        product,
        1.01 * Math.abs(factor) * number.error() + Rounded.afterOperations(6) * Math.abs(product));
  }

  /**
   * How a proof ended.
   *
   * @param margin what the constraints' sum is proved to exceed at every model; minus infinity if
   *     nothing
   * @param retry where it failed because a few rows would lose their whole multiplier: the rows
   *     without those
   */
  public record Outcome(double margin, Optional<TangentRows> retry) {
    private static final Outcome FAILED = new Outcome(Double.NEGATIVE_INFINITY, Optional.empty());
  }

  /**
   * The constraints' sum without its losses: the linear constraints, and the sum of each loss
   * constraint's multiplier times its bound, and times its bound's size.
   */
  public record Rest(
      List<LinearConstraint> linear,
      double[] multipliers,
      double lossBounds,
      double lossBoundSizes) {}

  /** It may read the rows once more. */
  public Outcome prove(Rest rest) {
    Optional<FeatureDependence> dependence =
        Arrays.stream(sums.gram).allMatch(Doubles::finite)
            ? FeatureDependence.of(sums, rows.used(), centres, sumError)
            : Optional.empty();
    if (dependence.isEmpty()) {
      return Outcome.FAILED;
    }
    int[] basis = dependence.get().basis();
    // The second read is spared where the proof would fail anyway.
    Outcome beforeCancelling = outcome(basis, rest, rest.multipliers());
    return beforeCancelling.margin() > 0
        ? cancelling(dependence.get().nullDirections(), rest.linear(), rest.multipliers())
            .map(exact -> outcome(basis, rest, exact))
            .orElse(Outcome.FAILED)
        : beforeCancelling;
  }

  /** Step 3. */
  private Outcome outcome(int[] basis, Rest rest, double[] multipliers) {
    Shares shares = shares(basis, rest.linear(), multipliers);
    double rounding = 4 * sumError + 2 * rows.model().loss().relativeError();
    double eta = shares.fall() + rounding;
    if (!(eta < 1)) {
      return new Outcome(
          Double.NEGATIVE_INFINITY,
          eta < MAX_RETRIED_SHARE && shares.largestTerm() > 0.5
              ? Optional.of(rows.withShares(shares.coefficients()))
              : Optional.empty());
    }
    // By Cauchy and Schwarz. Rows with a large share have tiny slopes, and so tiny losses.
    double ofSmallLosses =
        rows.model().loss().hasClassScores()
            ? Double.POSITIVE_INFINITY
            : 1.01 * Math.sqrt(sums.lossPerSlope) * shares.norm();
    double lost =
        Math.min(
                shares.fall() * sums.loss + (shares.fall() + shares.rise()) * sums.negative,
                ofSmallLosses)
            + rounding * (Math.abs(sums.loss) + (3 + shares.rise()) * sums.negative);
    Rounded total =
        new Rounded(
            sums.loss - rest.lossBounds(),
            (2 + shares.rise()) * sums.lossError
                + lost
                + (shares.rise() + rounding) * rest.lossBoundSizes());
    for (int k = 0; k < multipliers.length; k++) {
      total = total.plus(times(multipliers[k], valueOf(rest.linear().get(k))));
    }
    return new Outcome(total.lower(), Optional.empty());
  }

  private Rounded valueOf(LinearConstraint constraint) {
    double[] coefficients = rows.model().coefficients();
    // An exposure's logarithm is rounded, in each of a gap's two means.
    Moments offsets = data.statistics().offset();
    Rounded total =
        new Rounded(-constraint.bound(), Rounded.afterOperations(4) * offsets.largest())
            .plus(constraint.gradient(sums.groupSums, coefficients.length));
    for (int j = 1; j < coefficients.length; j++) {
      total =
          coefficients[j] == 0
              ? total
              : total.plus(times(coefficients[j], constraint.gradient(sums.groupSums, j)));
    }
    return total;
  }

  /** Step 1. Empty if a direction is not null after all, or a multiplier would be negative. */
  private Optional<double[]> cancelling(
      List<Map<Integer, BigDecimal>> directions,
      List<LinearConstraint> linear,
      double[] multipliers) {
    if (directions.isEmpty()) {
      return Optional.of(multipliers);
    }
    NullDirectionSums exact = read(new NullDirectionSums.Read(shared, directions));
    List<Map<Integer, BigDecimal>> equations =
        IntStream.range(0, directions.size())
            .mapToObj(
                number ->
                    IntStream.range(0, linear.size())
                        .boxed()
                        .collect(
                            Collectors.toMap(
                                k -> k,
                                k ->
                                    linear
                                        .get(k)
                                        .slopeAlong(
                                            number,
                                            directions.get(number),
                                            exact.weights,
                                            exact.changes))))
            .toList();
    double[] denominators =
        Doubles.of(linear.size(), k -> linear.get(k).denominator(exact.weights).doubleValue());
    double[] guess = Doubles.of(linear.size(), k -> multipliers[k] / denominators[k]);
    if (!exact.allNull || !Doubles.finite(guess)) {
      return Optional.empty();
    }
    return ExactSystem.solveNear(equations, guess, guess)
        .filter(
            solution -> Arrays.stream(solution.numerators()).allMatch(entry -> entry.signum() >= 0))
        .map(solution -> Doubles.of(guess.length, k -> solution.entry(k) * denominators[k]));
  }

  /**
   * Bounds on the shares by which the rows' multipliers change: on the largest fall, which is eta,
   * on the largest rise, and on the root of the sum of |slope| share^2. Under the coefficients, a
   * row's score is about its share.
   */
  private record Shares(
      double fall, double rise, double largestTerm, double norm, double[] coefficients) {}

  /**
   * A bound on sign(slope) z.change over the rows. A row has at most one level of each text column.
   */
  private double largestChange(double[] change) {
    FeatureMap features = rows.model().features();
    Map<Integer, Double> byColumn = new HashMap<>();
    for (int j = 0; j < change.length; j++) {
      int text = features.textColumnAt(j % features.size());
      byColumn.merge(
          text < 0 ? j : -1 - text - j / features.size() * features.size(),
          term(change, j),
          Math::max);
    }
    return byColumn.values().stream().mapToDouble(Double::doubleValue).sum();
  }

  private double term(double[] change, int j) {
    return Math.max(change[j] * sums.largest[j], -change[j] * sums.largestAgainst[j]);
  }

  /** Step 2. All is scaled so that H has a unit diagonal. */
  private Shares shares(int[] basis, List<LinearConstraint> linear, double[] multipliers) {
    int size = basis.length;
    double[][] lower = new double[size][];
    Arrays.setAll(
        lower,
        a ->
            Doubles.of(
                a + 1, b -> sums.gram[Math.max(basis[a], basis[b])][Math.min(basis[a], basis[b])]));
    double modulus = Definiteness.relativeModulus(lower, sumError);
    if (size == 0 || !(modulus > 0)) {
      double bound = size == 0 ? 0 : Double.POSITIVE_INFINITY;
      return new Shares(bound, bound, 0, 0, new double[0]);
    }
    double[][] scaled = Definiteness.unitDiagonal(lower);
    List<Rounded> gradient =
        Arrays.stream(basis).mapToObj(j -> gradient(j, linear, multipliers)).toList();
    double[] right = Doubles.of(size, a -> gradient.get(a).value() / Math.sqrt(lower[a][a]));
    double[] solved = Cholesky.damped(scaled).solve(right);
    double[] missed =
        Doubles.of(
            size,
            a ->
                right[a]
                    - IntStream.range(0, size)
                        .mapToDouble(b -> scaled[Math.max(a, b)][Math.min(a, b)] * solved[b])
                        .sum());
    double residual =
        Doubles.norm(missed)
            + Doubles.norm(Doubles.of(size, a -> gradient.get(a).error() / Math.sqrt(lower[a][a])))
            + size * (sumError + Rounded.afterOperations(size + 8.0)) * Doubles.norm(solved);
    double[] largest =
        Doubles.of(
            size,
            a ->
                Math.max(sums.largest[basis[a]], sums.largestAgainst[basis[a]])
                    / Math.sqrt(lower[a][a]));
    double[] coefficients = new double[centres.length];
    IntStream.range(0, size)
        .forEach(a -> coefficients[basis[a]] = solved[a] / Math.sqrt(lower[a][a]));
    double doubt = Doubles.norm(largest) * residual / modulus;
    double fall = 1.01 * (largestChange(coefficients) + doubt);
    double rise = 1.01 * (largestChange(Doubles.times(-1, coefficients)) + doubt);
    double largestTerm =
        IntStream.range(0, coefficients.length)
            .mapToDouble(j -> term(coefficients, j))
            .max()
            .orElseThrow();
    coefficients[0] -= Doubles.dot(coefficients, centres);
    return new Shares(
        fall,
        rise,
        largestTerm,
        1.01 * (Doubles.norm(right) + residual) / Math.sqrt(modulus),
        coefficients);
  }
}
