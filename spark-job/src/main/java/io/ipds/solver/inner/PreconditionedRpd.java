package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * RPD in the norm of a sampled Hessian H. The strong convexity that RPD needs must be explicit in
 * that norm, so each stage adds (PROXIMAL_WEIGHT / 2) |u - x|_H^2 around the present point x. The
 * condition number is then about 1 / PROXIMAL_WEIGHT, whatever the data.
 */
public final class PreconditionedRpd implements Subsolver {
  private static final double PROXIMAL_WEIGHT = 0.1;

  /** The length of a stage, in {@link RpdState#period}s. */
  private static final int PERIODS = 2;

  /** A stage that does not descend is tried again, assuming this many times the smoothness. */
  private static final double RISE = 4;

  private static final int MAX_ATTEMPTS = 8;

  private final QuasiNewton model;
  private final SplittableRandom random;
  private double[] estimates = new double[0];

  /** The model supplies H, and the estimate of the error at which to stop. */
  public PreconditionedRpd(QuasiNewton model, SplittableRandom random) {
    this.model = model;
    this.random = random;
  }

  @Override
  public <T extends Tangent> Solution<T> minimize(
      Subproblem<T> problem, T start, StopCondition stop) {
    return model.descend(problem, start, stop, from -> stage(problem, from, stop));
  }

  private <T extends Tangent> Optional<T> stage(
      Subproblem<T> problem, Solution<T> from, StopCondition stop) {
    int m = problem.stripes().count();
    if (estimates.length != m) {
      estimates = Doubles.filled(m, 2.0 / m);
    }
    double[] x = from.at().point();
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      RpdState state =
          new RpdState(withRidge(problem), model.geometry(), PROXIMAL_WEIGHT, x, x, estimates);
      state.advance(PERIODS * state.period(), random, stop.finished());
      if (stop.finished().getAsBoolean()) {
        break;
      }
      double[] assumed = estimates;
      estimates = state.revised(assumed);
      if (Doubles.finite(state.point())) {
        T to = problem.smooth().apply(state.point());
        if (problem.value(to) <= from.value() + QuasiNewton.rounding(from)) {
          return Optional.of(to);
        }
      }
      estimates = Doubles.of(m, i -> Math.max(estimates[i], RISE * assumed[i]));
    }
    return Optional.empty();
  }

  /** The stripes, each with its share of the Euclidean term, which is smooth in this geometry. */
  private static Stripes withRidge(Subproblem<?> problem) {
    Stripes plain = problem.stripes();
    double share = problem.modulus() / plain.count();
    return Stripes.of(
        plain.count(),
        Optional.empty(),
        (i, u) ->
            Doubles.plus(plain.gradient(i, u), share, Doubles.minus(u, problem.anchorFor(u))));
  }
}
