package io.ipds.problems.custom;

import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Shards;
import io.ipds.prox.Domain;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;

/** A sampled problem, ready to draw samples on the executors. */
final class PreparedSampler implements PreparedProblem {

  private final SampledProblem problem;
  private final Settings.Placement placement;
  private final Shards<Integer> lanes;

  PreparedSampler(SampledProblem problem, Settings.Placement placement) {
    this.problem = problem;
    this.placement = placement;
    // The lanes take no memory, so the number of samples decides their placement, in place of
    // bytes.
    lanes =
        new ExecutorShards<>(lanes())
            .place(placement, placement == Settings.Placement.AUTO ? problem.samples : 0);
  }

  private JavaRDD<Integer> lanes() {
    return problem.spark.parallelize(
        IntStream.range(0, FreshCoupling.LANES).boxed().toList(),
        Math.min(FreshCoupling.LANES, problem.spark.defaultParallelism()));
  }

  @Override
  public long size() {
    return problem.samples;
  }

  @Override
  public long bytes() {
    return 0;
  }

  @Override
  public boolean onExecutors() {
    return lanes.onExecutors();
  }

  @Override
  public Domain domain() {
    return problem.definition.primal().domain();
  }

  @Override
  public CustomResult solve(SolveContext context, Optional<Snapshot> start) {
    SplittableRandom seeds = new SplittableRandom(context.settings().seed());
    Route route =
        problem.approach == SampledProblem.Approach.SAMPLE_AVERAGE
            ? Route.SAMPLE_AVERAGE
            : Route.STOCHASTIC_APPROXIMATION;
    // For stochastic approximation a small stored sample gives the start and the constants.
    long stored =
        route == Route.SAMPLE_AVERAGE
            ? problem.samples
            : Math.max(200, Math.min(5000, problem.samples / 200));
    try (ComponentBundles<Component> drawn =
        ComponentBundles.load(drawn(seeds.nextLong(), stored), placement)) {
      FreshCoupling fresh =
          new FreshCoupling(lanes, problem.sampler, seeds, context.budget(), problem.samples);
      return new SampledStages(problem.definition, fresh, problem.samples, context)
          .solve(drawn.forSolve(context.budget()), route, start);
    }
  }

  private JavaRDD<Component> drawn(long seed, long count) {
    Sampler<? extends Component> own = problem.sampler;
    return lanes().flatMap(lane -> FreshCoupling.draw(own, seed, lane, count));
  }

  @Override
  public Candidate evaluate(Settings settings, Snapshot point, double stated) {
    throw new Refusal(
        "the problem is known only through samples, so its status can only be sampled");
  }

  @Override
  public void close() {
    lanes.close();
  }
}
