package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import java.util.function.LongConsumer;

/**
 * Ghadimi and Lan's multi-stage accelerated stochastic approximation, the subsolver of section 4.5.
 * Each stage halves the expected error, with batches that grow to keep the noise below it.
 */
public final class StochasticApproximation implements Subsolver {
  private static final int MIN_BATCH = 16;

  /** Two batches estimate the variance, each of the budget over this. */
  private static final int BUDGET_PER_PROBE = 32;

  private final LongConsumer batchSize;
  private final long budget;

  /**
   * The subproblem's smooth part must draw a fresh batch at every call.
   *
   * @param batchSize sets the size of those batches
   * @param budget the most samples for one solve; if they run out, it ends short of its goal
   */
  public StochasticApproximation(LongConsumer batchSize, long budget) {
    this.batchSize = batchSize;
    this.budget = budget;
  }

  @Override
  public <T extends Tangent> Solution<T> minimize(
      Subproblem<T> problem, T start, StopCondition stop) {
    double mu = problem.modulus();
    double smoothness = Math.max(mu, problem.smoothness().orElseThrow());
    long steps = (long) Math.ceil(4 * Math.sqrt(2 * smoothness / mu));
    long probe = Math.max(MIN_BATCH, budget / BUDGET_PER_PROBE);
    batchSize.accept(probe);
    T first = problem.smooth().apply(start.point());
    double[] difference =
        Doubles.minus(first.gradient(), problem.smooth().apply(start.point()).gradient());
    double variance = probe * Doubles.dot(difference, difference) / 2;
    double error = problem.withProvedError(first).error() + variance / (probe * mu);
    double[] u = start.point();
    long left = budget - 2 * probe;
    do {
      // The noise adds at most 8 variance / (mu steps batch) to a stage's error.
      long batch =
          Math.max(
              MIN_BATCH,
              (long) Math.min(32 * variance / (mu * steps * error), (double) left / steps));
      batchSize.accept(batch);
      u = stage(problem, u, smoothness, steps);
      left -= batch * steps;
      error /= 2;
    } while (error > stop.accuracy() && left > budget / 4 && !stop.finished().getAsBoolean());
    batchSize.accept(MIN_BATCH);
    T last = problem.smooth().apply(u);
    return new Solution<>(last, problem.value(last), error, new double[u.length]);
  }

  private static double[] stage(
      Subproblem<?> problem, double[] from, double smoothness, long steps) {
    double mu = problem.modulus();
    double[] x = from;
    double[] average = from;
    for (long t = 1; t <= steps; t++) {
      double alpha = 2.0 / (t + 1);
      double[] gradient = problem.smooth().apply(Doubles.mix(alpha, x, average)).gradient();
      x =
          problem
              .geometry()
              .step(gradient, mu, problem.anchor(), mu * (t - 1) / 2 + 2 * smoothness / t, x);
      average = Doubles.mix(alpha, x, average);
    }
    return average;
  }
}
