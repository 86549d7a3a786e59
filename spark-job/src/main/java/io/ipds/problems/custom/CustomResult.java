package io.ipds.problems.custom;

import io.ipds.solver.Candidate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Cost;
import io.ipds.solver.SolveResult;
import java.util.List;
import java.util.Optional;

/**
 * How the solve of a problem of the user's own ended.
 *
 * @param lambda the multipliers that prove the bound; for a sampled problem, the last ones
 */
record CustomResult(SolveResult solved, double[] lambda, Optional<Result.Confidence> confidence) {
  static final String NOT_FINITE =
      "the problem's value is not finite at the starting point: check f and the components there";

  /** The same in the terms of the supported API. */
  Result result() {
    Candidate answer = solved.answer();
    Cost cost = solved.cost();
    return new Result(
        solved.status(),
        answer.x(),
        lambda,
        answer.objective(),
        solved.lowerBound(),
        answer.violation(),
        answer.values(),
        solved.conflict().map(Conflict::names).orElse(List.of()),
        confidence,
        cost.iterations(),
        cost.passes(),
        cost.rounds(),
        cost.primalCalls(),
        cost.dualCalls(),
        solved.radius());
  }
}
