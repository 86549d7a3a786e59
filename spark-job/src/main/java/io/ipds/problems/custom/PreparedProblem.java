package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.solver.Candidate;
import io.ipds.solver.Settings;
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

  /**
   * Evaluates a point. Where its objective is an inner maximum, that is sought until its bound is
   * down to {@code stated}.
   */
  Candidate evaluate(Settings settings, Snapshot point, double stated);

  @Override
  void close();
}
