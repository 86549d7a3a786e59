package io.ipds.problems.learning.risk;

import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassSums;

/** How much each of the objective's rows counts in a pass. */
public record RowWeights(RowVectorStore store, RowVector q) {
  public RowVectorStore.Weighted read(Pass pass) {
    return store.pass(pass, q);
  }

  /** Reads one stripe, and stores nothing. */
  public PassSums readStripe(Pass pass) {
    return store.read(pass, q);
  }
}
