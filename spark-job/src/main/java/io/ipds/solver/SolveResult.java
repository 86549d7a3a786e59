package io.ipds.solver;

import java.util.List;
import java.util.Optional;

/**
 * How a solve ended.
 *
 * @param answer the best point, evaluated as it will be written
 * @param radius the norm of the points up to which {@code lowerBound} holds; infinite if it holds
 *     for all
 * @param multipliers those that prove {@code lowerBound}; empty if nothing does
 * @param reason why nothing could be proved, where that is known; or what is amiss with a feasible
 *     answer
 */
public record SolveResult(
    Status status,
    Candidate answer,
    double lowerBound,
    double radius,
    double[] multipliers,
    Optional<Conflict> conflict,
    Optional<String> reason,
    History history) {
  /** How the solve went. */
  public record History(Route route, Cost cost, List<Progress> trace) {}

  public Cost cost() {
    return history.cost();
  }

  public List<Progress> trace() {
    return history.trace();
  }

  public double gap() {
    return answer.objective() - lowerBound;
  }

  /** As the last of several solves, with the cost and the trace of them all. */
  public SolveResult after(Cost total, List<Progress> all) {
    return new SolveResult(
        status,
        answer,
        lowerBound,
        radius,
        multipliers,
        conflict,
        reason,
        new History(history.route(), total, List.copyOf(all)));
  }

  /**
   * For a bound within a radius that would mislead: the same answer, unproved, with a weaker bound
   * that holds for every point.
   */
  public SolveResult withBoundWithdrawn(double weaker, Status unproved, Optional<String> why) {
    return new SolveResult(
        unproved, answer, weaker, Double.POSITIVE_INFINITY, multipliers, conflict, why, history);
  }

  /** For a problem that is known only through samples, so that nothing is proved. */
  public SolveResult asSampled() {
    return new SolveResult(
        Status.SAMPLED, answer, lowerBound, radius, multipliers, conflict, reason, history);
  }
}
