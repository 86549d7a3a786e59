package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.solver.IterationCounts;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * RPD as the subsolver of section 4.1. It makes the draws that (4.10) asks for, unless a full pass
 * proves the accuracy sooner. Constants that are not given are measured.
 */
public final class Rpd implements Subsolver {
  /** The error falls only in expectation, so this many periods may pass without progress. */
  private static final int PATIENCE = 20;

  /** An error of this many times the best shows that the smoothness was underestimated. */
  private static final double DIVERGENCE = 1e4;

  /** The estimates are then raised by this factor. */
  private static final double RISE = 4;

  private final SplittableRandom random;
  private double[] estimates = new double[0];

  public Rpd(SplittableRandom random) {
    this.random = random;
  }

  @Override
  public <T extends Tangent> Solution<T> minimize(
      Subproblem<T> problem, T start, StopCondition stop) {
    Solution<T> best = problem.withProvedError(start);
    if (stop.isMet(best)) {
      return best;
    }
    Optional<double[]> known = problem.stripes().smoothness();
    return known.isPresent()
        ? withConstants(problem, best, stop, known.get())
        : measuring(problem, best, stop);
  }

  private <T extends Tangent> Solution<T> withConstants(
      Subproblem<T> problem, Solution<T> start, StopCondition stop, double[] smoothness) {
    RpdState state = begin(problem, start, smoothness);
    // Strong convexity turns the starting error into a distance.
    double distance = Math.min(problem.distanceBound(), start.error() / problem.modulus());
    double left =
        IterationCounts.rpd(
            smoothness.length,
            Doubles.sum(smoothness),
            problem.modulus(),
            distance,
            Math.max(stop.accuracy(), 1e-30 * start.error()));
    Solution<T> now = start;
    do {
      double draws = Math.min(left, Math.ceil(state.period()));
      state.advance(draws, random, stop.finished());
      if (stop.finished().getAsBoolean()) {
        break;
      }
      now = problem.withProvedError(problem.smooth().apply(state.point()));
      left -= draws;
    } while (left > 0 && !stop.isMet(now));
    return now;
  }

  private <T extends Tangent> Solution<T> measuring(
      Subproblem<T> problem, Solution<T> start, StopCondition stop) {
    int m = problem.stripes().count();
    if (estimates.length != m) {
      estimates = Doubles.filled(m, problem.modulus() / m);
    }
    Solution<T> best = start;
    RpdState state = begin(problem, best, estimates);
    for (int idle = 0; idle < PATIENCE && !stop.isMet(best); idle++) {
      state.advance(state.period(), random, stop.finished());
      if (stop.finished().getAsBoolean()) {
        break;
      }
      Solution<T> now =
          Doubles.finite(state.point())
              ? problem.withProvedError(problem.smooth().apply(state.point()))
              : best;
      if (now.error() < best.error()) {
        best = now;
        idle = 0;
      }
      boolean diverged =
          !Doubles.finite(state.point()) || !(now.error() < DIVERGENCE * best.error());
      if (!stop.isMet(best) && (diverged || state.contradicts(estimates))) {
        estimates = Doubles.times(diverged ? RISE : 1, state.revised(estimates));
        state = begin(problem, best, estimates);
      }
    }
    return best;
  }

  private static RpdState begin(Subproblem<?> problem, Solution<?> from, double[] smoothness) {
    return new RpdState(
        problem.stripes(),
        problem.geometry(),
        problem.modulus(),
        problem.anchor(),
        from.at().point(),
        smoothness);
  }
}
