package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.pass.HessianSample;
import io.ipds.problems.learning.rows.ScalingErrors;
import io.ipds.prox.L1Box;
import io.ipds.prox.PenalizedDomain;
import io.ipds.solver.inner.Stripes;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Tangent;
import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * The user's penalty on the solver's coordinates: (l2 / 2) |x|^2 plus an l1 term, on the box that
 * the {@code coefficient} constraints leave. It knows nothing of data or certificates.
 *
 * @param modulus the strong convexity that subsolvers may count on, but for a free intercept. Under
 *     l2 = 0 it is the weight of a proximal term around each step's start
 * @param free the coordinates of the intercepts, if the penalty leaves them out
 */
public record Regulariser(
    double l2,
    double modulus,
    int[] free,
    L1Box box,
    PenalizedDomain simplePart,
    ScalingErrors errors) {
  Regulariser(double l2, double modulus, int[] free, L1Box box, ScalingErrors errors) {
    this(l2, modulus, free, box, box.term(), errors);
  }

  private boolean isFree(int j) {
    return Arrays.binarySearch(free, j) >= 0;
  }

  /** The vector with 0 at the free coordinates. */
  double[] penalised(double[] x) {
    double[] part = free.length == 0 ? x : x.clone();
    for (int j : free) {
      part[j] = 0;
    }
    return part;
  }

  /**
   * What a Hessian takes of it. A free intercept gets only enough curvature to keep the matrix
   * definite.
   */
  public HessianSample.Penalty forHessian() {
    return new HessianSample.Penalty(
        modulus, free.length == 0 ? modulus : 1e-6 * Math.min(l2, 1), !box.isZero());
  }

  public double value(double[] x) {
    return l2 / 2 * Doubles.dot(x, penalised(x)) + simplePart.value(x);
  }

  /** A gradient of the data term, plus that of the penalty's smooth part. */
  public double[] plusGradient(double[] gradient, double[] x) {
    return Doubles.plus(gradient, l2, penalised(x));
  }

  /** Step 3's problem: minimise this smooth function plus the penalty. */
  public <T extends Tangent> Subproblem<T> subproblem(
      Function<double[], T> smooth, Stripes stripes) {
    return new Subproblem<>(
        smooth,
        stripes,
        simplePart,
        l2,
        new double[box.l1().length],
        OptionalDouble.empty(),
        Double.POSITIVE_INFINITY,
        free);
  }

  /** The penalty as the data's exact means and deviations define it. */
  public Rounded exactValue(double[] x) {
    double error =
        isFree(0) ? 0 : l2 * errors.intercept() * (2 * Math.abs(x[0]) + errors.intercept());
    PreciseSum sum = new PreciseSum();
    for (int j = 0; j < x.length; j++) {
      double term = isFree(j) ? 0 : l2 / 2 * x[j] * x[j] + box.value(j, x[j]);
      sum.add(term);
      error += 1.01 * errors.relative()[j] * term;
    }
    return sum.result().plus(new Rounded(0, error));
  }

  /**
   * The least value of gradient.(u - x) plus the exact penalty. Its error covers every gradient
   * within {@code gradientError}, coordinate by coordinate. The gradient is taken to be exactly 0
   * at a free coordinate.
   */
  public Rounded minimumWith(double[] gradient, double[] gradientError, double[] x) {
    PreciseSum plain = new PreciseSum();
    double error = isFree(0) ? 0 : l2 * errors.intercept() * Math.abs(x[0]);
    for (int j = 0; j < x.length; j++) {
      if (isFree(j)) {
        continue;
      }
      double weakened = 1 - errors.relative()[j];
      double doubt = gradientError[j] + (j == 0 ? l2 * errors.intercept() : 0);
      double value = minimumAlong(j, gradient[j], x[j], 1).value();
      double worst =
          weakened > 0
              ? Math.min(
                  minimumAlong(j, gradient[j] + doubt, x[j], weakened).lower(),
                  minimumAlong(j, gradient[j] - doubt, x[j], weakened).lower())
              : Double.NEGATIVE_INFINITY;
      plain.add(value);
      error += Math.max(0, value - worst);
    }
    return plain.result().plus(new Rounded(0, 1.01 * error));
  }

  /** The same under l2 = 0, for the points of norm up to the radius. */
  public Rounded minimumWithin(
      double radius, double[] gradient, double[] gradientError, double[] x) {
    double[] nearest = simplePart.origin();
    double[] l1 = Doubles.of(x.length, j -> Math.max(0, 1 - errors.relative()[j]) * box.l1()[j]);
    double[] doubt =
        Doubles.of(
            x.length,
            j -> gradientError[j] + Rounded.afterOperations(8) * (Math.abs(gradient[j]) + l1[j]));
    PreciseSum atNearest = new PreciseSum();
    double error = 0;
    for (int j = 0; j < x.length; j++) {
      atNearest.addProduct(gradient[j], nearest[j] - x[j]).addProduct(l1[j], Math.abs(nearest[j]));
      error += doubt[j] * (Math.abs(nearest[j]) + Math.abs(x[j]));
    }
    // No further pass removes what the doubt adds, so that part counts as rounding.
    double fall = fallWithin(radius, gradient, new double[x.length], l1);
    double worstFall = fallWithin(radius, gradient, doubt, l1);
    error += Math.abs(worstFall - fall) + Rounded.afterOperations(x.length + 12.0) * worstFall;
    return atNearest.result().minus(new Rounded(fall, error));
  }

  /**
   * How far gradient.u plus the l1 term can fall below its value at the box's point nearest to 0,
   * for any gradient within the doubt.
   */
  private double fallWithin(double radius, double[] gradient, double[] doubt, double[] l1) {
    double[] nearest = simplePart.origin();
    double fall = 0;
    double squaredSlopes = 0;
    for (int j = 0; j < gradient.length; j++) {
      double rate = Math.max(0, Math.abs(gradient[j]) + doubt[j] - l1[j]);
      double downhill = gradient[j] < 0 ? box.upper()[j] - nearest[j] : nearest[j] - box.lower()[j];
      fall += downhill < radius ? rate * downhill : 0;
      squaredSlopes +=
          Math.pow(
              downhill < radius ? Math.max(0, doubt[j] - Math.abs(gradient[j]) - l1[j]) : rate, 2);
    }
    return fall + (radius + Doubles.norm(nearest)) * Math.sqrt(squaredSlopes);
  }

  /** The least value of slope (u - x) plus a share of coordinate j's penalty. */
  private Rounded minimumAlong(int j, double slope, double x, double share) {
    double u = box.prox(j, -slope / (share * l2), l2);
    double linear = slope * (u - x);
    double penalty = share * (l2 / 2 * u * u + box.value(j, u));
    // The box's faces were rounded when they were scaled.
    double atFace = u <= box.lower()[j] || u >= box.upper()[j] ? Math.abs(slope * u) : 0;
    return new Rounded(
        linear + penalty, Rounded.afterOperations(8) * (Math.abs(linear) + penalty + atFace));
  }
}
