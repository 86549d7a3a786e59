package io.ipds.problems.learning.risk;

import io.ipds.problems.learning.rows.Pass;
import io.ipds.problems.learning.rows.PassSums;

/**
 * How much each of the objective's rows counts in a pass: q; or, with rho above 0, the smoothed
 * response to the pass's own losses, around q.
 */
public record RowWeights(RowVectorStore store, RowVector q, double rho) {
  public RowVectorStore.Weighted read(Pass pass) {
    return rho > 0 ? store.smoothedPass(pass, q, rho) : store.pass(pass, q);
  }

  /** Reads one stripe under q, and stores nothing. */
  public PassSums readStripe(Pass pass) {
    return store.read(pass, q);
  }
}
