package io.ipds.solver;

import java.util.List;
import java.util.Optional;

/**
 * How a solve ended.
 *
 * @param start the starting point: after a warm start, the earlier answer evaluated on this data
 * @param answer the best point
 * @param multipliers those that prove {@code lowerBound}; empty if nothing does
 */
public record SolveResult(
    Status status,
    Candidate start,
    Candidate answer,
    double lowerBound,
    double[] multipliers,
    Optional<Conflict> conflict,
    Cost cost,
    List<Progress> trace) {
  public double gap() {
    return answer.objective() - lowerBound;
  }

  /** For a problem that is known only through samples, so that nothing is proved. */
  public SolveResult asSampled() {
    return new SolveResult(
        Status.SAMPLED, start, answer, lowerBound, multipliers, conflict, cost, trace);
  }
}
