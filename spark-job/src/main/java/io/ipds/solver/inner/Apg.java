package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Geometry;
import io.ipds.solver.IterationCounts;

/**
 * The accelerated proximal gradient method of section 3.2, in its Bregman form: one gradient an
 * iteration when the smoothness is known, and two, with backtracking, when it is not.
 */
public final class Apg implements Subsolver {
  /** The smoothness is at least this share of the modulus, so that steps stay finite. */
  private static final double MIN_SMOOTHNESS = 1e-12;

  /** It ends after PATIENCE + PATIENT_PERIODS * sqrt(L / mu) iterations without progress. */
  private static final int PATIENCE = 50;

  private static final int PATIENT_PERIODS = 20;

  /**
   * The estimate of the smoothness falls slowly, and stays above what was measured, since a
   * rejected step is wasted.
   */
  private static final double MAX_FALL = 0.8;

  private static final double MARGIN = 1.1;

  private double estimate = 1;

  @Override
  public <T extends Tangent> Solution<T> minimize(
      Subproblem<T> problem, T start, StopCondition stop) {
    Solution<T> best = problem.withProvedError(start);
    Geometry geometry = problem.geometry();
    double mu = problem.modulus();
    boolean known = problem.smoothness().isPresent();
    double[] u = start.point();
    double[] z = u;
    // Nesterov's A / (1 + mu A): unlike A itself, it cannot overflow.
    double weight = 0;
    double limit = aPriori(problem, Math.min(problem.distanceBound(), best.error() / mu), stop);
    for (long k = 0, bestAt = 0; !stop.isMet(best); k++) {
      double smoothness = Math.max(problem.smoothness().orElse(estimate), MIN_SMOOTHNESS * mu);
      if (k >= limit) {
        return problem.withProvedError(problem.smooth().apply(u));
      }
      if (k - bestAt > PATIENCE + PATIENT_PERIODS * Math.sqrt(smoothness / mu)) {
        break;
      } // No progress for this long means that rounding prevents it.
      double a = (1 + Math.sqrt(1 + 4 * smoothness * weight)) / (2 * smoothness);
      double tau = weight / (weight + a);
      T y = weight == 0 ? start : problem.smooth().apply(Doubles.mix(tau, u, z));
      double[] nextZ = geometry.step(y.gradient(), mu, problem.anchor(), 1 / a, z);
      double[] nextU = Doubles.mix(tau, u, nextZ);
      T seen = y;
      if (!known) {
        if (stop.finished().getAsBoolean()) {
          break;
        }
        seen = problem.smooth().apply(nextU);
        if (!fitsEstimate(geometry, y, seen)) {
          continue;
        }
      }
      Solution<T> solution = problem.withProvedError(seen);
      if (solution.error() < best.error() || solution.value() < stop.cutoff()) {
        best = solution;
        bestAt = k;
      }
      u = nextU;
      z = nextZ;
      weight = (weight + a) / (1 + mu * a);
    }
    return best;
  }

  /** (3.9) counts iterations of two gradients each, so twice as many of these are as good. */
  private static double aPriori(Subproblem<?> problem, double distance, StopCondition stop) {
    return problem.smoothness().isEmpty()
        ? Double.POSITIVE_INFINITY
        : 2
            * IterationCounts.apg(
                problem.smoothness().getAsDouble(),
                problem.modulus(),
                2 * Math.sqrt(distance),
                stop.accuracy());
  }

  /** Compares gradients rather than values, whose differences are lost to rounding much sooner. */
  private boolean fitsEstimate(Geometry geometry, Tangent from, Tangent to) {
    double[] step = Doubles.minus(to.point(), from.point());
    double secant = Doubles.dot(Doubles.minus(to.gradient(), from.gradient()), step);
    double room = 2 * geometry.between(to.point(), from.point());
    if (Doubles.maxAbs(step) <= 1e-15 * Doubles.maxAbs(from.point())) {
      return true;
    }
    boolean fits = secant <= estimate * room && Double.isFinite(to.value());
    double measured = Double.isFinite(secant / room) ? secant / room : 10 * estimate;
    estimate =
        fits
            ? Math.max(MAX_FALL * estimate, Math.min(estimate, MARGIN * measured))
            : Doubles.clip(measured, 2 * estimate, 100 * estimate);
    return fits;
  }
}
