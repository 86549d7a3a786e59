package io.ipds.problems.custom;

import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;

/**
 * The answer to a problem of your own.
 *
 * @param objective a proved upper bound on the largest S(x, .); with constraints, f + r at x
 * @param lowerBound proved by {@code lambda}; minus infinity for a sampled problem
 * @param constraints each constraint's value at x; empty for a saddle problem
 * @param conflict for an infeasible problem, the constraints that conflict
 * @param confidence for a sampled problem, where its optimum lies
 * @param radius the norm of the points up to which {@code lowerBound} holds; infinite if it holds
 *     for all
 */
public record Result(
    Status status,
    double[] x,
    double[] lambda,
    double objective,
    double lowerBound,
    double maxViolation,
    double[] constraints,
    List<String> conflict,
    Optional<Confidence> confidence,
    long iterations,
    double passes,
    long rounds,
    long primalCalls,
    long dualCalls,
    double radius) {
  /** With a bound that holds for every point. */
  public Result(
      Status status,
      double[] x,
      double[] lambda,
      double objective,
      double lowerBound,
      double maxViolation,
      double[] constraints,
      List<String> conflict,
      Optional<Confidence> confidence,
      long iterations,
      double passes,
      long rounds,
      long primalCalls,
      long dualCalls) {
    this(
        status,
        x,
        lambda,
        objective,
        lowerBound,
        maxViolation,
        constraints,
        conflict,
        confidence,
        iterations,
        passes,
        rounds,
        primalCalls,
        dualCalls,
        Double.POSITIVE_INFINITY);
  }

  /**
   * An interval from fresh samples, which holds the optimum with at least about this chance.
   *
   * @param violation a bound, at the same level, on the largest constraint's expectation
   */
  public record Confidence(double level, double low, double high, double violation) {}
}
