package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.solver.Ipds;
import io.ipds.solver.Run;
import io.ipds.solver.Snapshot;
import java.util.Optional;
import java.util.function.Function;

/** A problem whose components or constraints are cached. */
record CachedProblem(
    SaddleDefinition definition, ComponentBundles<?> bundles, Function<Run, Coupling> coupling)
    implements PreparedProblem {
  @Override
  public long size() {
    return bundles.count();
  }

  @Override
  public long bytes() {
    return bundles.bytes();
  }

  @Override
  public boolean onExecutors() {
    return bundles.shards().onExecutors();
  }

  @Override
  public Domain domain() {
    return definition.primal().domain();
  }

  @Override
  public Result solve(Run run, Optional<Snapshot> start) {
    Ipds.solve(VectorSaddle.of(definition, coupling.apply(run), run, start), run);
    return Result.of(run, run.certificate().multipliers(), Optional.empty());
  }

  @Override
  public void close() {
    bundles.close();
  }
}
