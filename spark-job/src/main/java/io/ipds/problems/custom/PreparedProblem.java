package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.solver.Run;
import io.ipds.solver.Snapshot;
import java.util.Optional;

/** A problem with its components loaded. Not part of the supported API. */
public interface PreparedProblem extends AutoCloseable {
  /** The number of components, constraints or samples. */
  long size();

  long bytes();

  boolean onExecutors();

  Domain domain();

  /** A start of the wrong size is refused. */
  Result solve(Run run, Optional<Snapshot> start);

  @Override
  void close();
}
