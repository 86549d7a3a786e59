package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * Steps 1 and 6 when the coupling is linear in lambda and omega is |lambda - centre|_B^2 / 2: a
 * quadratic program that reads no data. The first {@code simplex} multipliers sum to 1, and all are
 * at least 0, but for the {@code free} ones of equalities.
 *
 * <p>Near a solution the centre's zeros are nearly right, and a few active-set steps finish
 * exactly. Otherwise an interior point method finds the zeros.
 */
public record DualStep(DualHessian hessian, double[] centre, int simplex, boolean[] free) {
  /** The interior point method's zeros are tried at each of these gaps, the last being rounding. */
  private static final double[] ACCURACIES = {1e-9, 1e-15};

  /** Active-set steps may cycle, so after these the interior point method takes over. */
  private static final int MAX_ACTIVE_SET_STEPS = 8;

  /** A wrong sign below this share of the step's length is taken for rounding. */
  private static final double ROUNDING = 1e-11;

  /** The multipliers that maximise slope.lambda - rho omega(lambda). */
  public double[] maximize(double[] slope, double rho, BooleanSupplier finished) {
    if (centre.length == 0) {
      return centre;
    }
    double[] target = Doubles.times(1 / rho, slope);
    // On the simplex a common shift changes nothing, but it would cost digits.
    double level = IntStream.range(0, simplex).mapToDouble(j -> centre[j] * target[j]).sum();
    boolean[] zero = new boolean[centre.length];
    for (int j = 0; j < zero.length; j++) {
      target[j] -= j < simplex ? level : 0;
      zero[j] = !free[j] && centre[j] == 0 && target[j] <= 0;
    }
    Optional<double[]> exact = activeSet(target, zero, finished);
    if (exact.isPresent()) {
      return exact.get();
    }
    InteriorPoint interior = new InteriorPoint(this, target);
    for (double accuracy : ACCURACIES) {
      interior.advance(accuracy, finished);
      exact = activeSet(target, interior.zeros(), finished);
      if (exact.isPresent()) {
        return exact.get();
      }
    }
    return feasible(interior.multipliers());
  }

  /** What moving from the centre to these multipliers gains: slope.d - rho |d|_B^2 / 2. */
  public double gain(double[] slope, double rho, double[] lambda) {
    double[] change = Doubles.minus(lambda, centre);
    double level = IntStream.range(0, simplex).mapToDouble(j -> centre[j] * slope[j]).sum();
    double linear =
        Doubles.dot(
            Doubles.of(slope.length, j -> j < simplex ? slope[j] - level : slope[j]), change);
    double bend = rho * squaredNorm(change) / 2;
    return Math.max(bend, linear - bend);
  }

  public double squaredNorm(double[] v) {
    return Doubles.dot(v, hessian.times(v));
  }

  private Optional<double[]> activeSet(double[] target, boolean[] zero, BooleanSupplier finished) {
    int size = zero.length;
    double[] diagonal = hessian.diagonal();
    for (int round = 0, before = Integer.MAX_VALUE;
        round < MAX_ACTIVE_SET_STEPS && !finished.getAsBoolean();
        round++) {
      if (simplex > 0 && IntStream.range(0, simplex).allMatch(j -> zero[j])) {
        break;
      }
      double[] dropped = Doubles.of(size, j -> zero[j] ? -centre[j] : 0);
      double missingSum =
          1 - IntStream.range(0, simplex).mapToDouble(j -> centre[j] + dropped[j]).sum();
      DualSystem.Step step =
          new DualSystem(
                  hessian, Doubles.of(size, j -> zero[j] ? Double.POSITIVE_INFINITY : 0), simplex)
              .solve(Doubles.minus(target, hessian.times(dropped)), missingSum);
      double[] change = Doubles.plus(dropped, 1, step.change());
      double[] pull = hessian.times(change);
      double noise = ROUNDING * Math.sqrt(Math.max(0, Doubles.dot(change, pull)));
      int wrong = 0;
      for (int j = 0; j < size; j++) {
        double slack = pull[j] - target[j] + (j < simplex ? step.price() : 0);
        double root = Math.sqrt(diagonal[j]);
        if (!free[j]
            && (zero[j] ? slack < -noise * root : (centre[j] + change[j]) * root < -noise)) {
          zero[j] = !zero[j];
          wrong++;
        }
      }
      if (wrong == 0) {
        return Optional.of(feasible(Doubles.plus(centre, 1, change))).filter(Doubles::finite);
      }
      if (round > 1 && wrong >= before) {
        break;
      }
      before = wrong;
    }
    return Optional.empty();
  }

  /** Removes what rounding left outside the set, since a bound is proved only inside it. */
  private double[] feasible(double[] lambda) {
    double[] result = Doubles.of(lambda.length, j -> free[j] ? lambda[j] : Math.max(0, lambda[j]));
    double total = Arrays.stream(result, 0, simplex).sum();
    for (int j = 0; j < simplex; j++) {
      result[j] /= total;
    }
    return result;
  }
}
