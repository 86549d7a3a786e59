package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.Optional;

/** A problem with its components loaded. */
interface PreparedProblem extends AutoCloseable {
  /** The number of components, constraints or samples. */
  long size();

  long bytes();

  boolean onExecutors();

  Domain domain();

  /** A start of the wrong size is refused. */
  CustomResult solve(SolveContext context, Optional<Snapshot> start);

  @Override
  void close();
}
