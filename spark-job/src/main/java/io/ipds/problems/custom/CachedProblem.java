package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import io.ipds.solver.outer.Ipds;
import java.util.Optional;
import java.util.function.Function;

/** A problem whose components or constraints are cached. */
record CachedProblem(
    SaddleDefinition definition,
    ComponentBundles<?> bundles,
    Function<SolveContext, Coupling> coupling)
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
  public CustomResult solve(SolveContext context, Optional<Snapshot> start) {
    VectorSaddle saddle = VectorSaddle.of(definition, coupling.apply(context), context, start);
    StageLoop loop = new StageLoop(context, saddle.certificate());
    Route route = route(context.settings());
    if (route == Route.PROXIMAL_STAGES) {
      ProximalStages.run(saddle, definition.f(), loop);
    } else {
      loop.run(new Ipds<>(saddle));
    }
    SolveResult solved = loop.result(route, CustomResult.NOT_FINITE);
    return new CustomResult(solved, solved.multipliers(), Optional.empty());
  }

  private Route route(Settings settings) {
    if (definition.f().modulus() > 0) {
      return Route.OUTER_LOOP;
    }
    if (settings.isPaper()) {
      throw new Refusal(
          "solver.schedule = paper needs f to be strongly convex: use adaptive, or add a ridge to f");
    }
    return Route.PROXIMAL_STAGES;
  }

  @Override
  public Candidate evaluate(Settings settings, Snapshot point, double stated) {
    SolveContext context = SolveContext.start(settings);
    return VectorSaddle.of(definition, coupling.apply(context), context, Optional.of(point))
        .evaluateStart(stated);
  }

  @Override
  public void close() {
    bundles.close();
  }
}
