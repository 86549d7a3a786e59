package io.ipds.problems.custom;

import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.prox.Domain;
import io.ipds.solver.Candidate;
import io.ipds.solver.Ipds;
import io.ipds.solver.Iterate;
import io.ipds.solver.PaperSchedule;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.Status;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StochasticApproximation;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Subsolver;
import io.ipds.solver.inner.Tangent;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Solves a sampled problem. The inner solves keep certificates of their own, which hold for their
 * samples alone and are thrown away.
 */
final class SampledSolve implements PreparedProblem {
  private static final double LEVEL = 0.95;
  private static final int BATCHES = 16;
  private static final int ITERATIONS = 40;

  private final JavaSparkContext spark;
  private final SaddleDefinition definition;
  private final Sampler<? extends Component> sampler;
  private final long samples;
  private final SampledProblem.Approach approach;
  private final Shards<Integer> lanes;

  SampledSolve(
      JavaSparkContext spark,
      SaddleDefinition definition,
      Sampler<? extends Component> sampler,
      long samples,
      SampledProblem.Approach approach,
      Run run) {
    this.spark = spark;
    this.definition = definition;
    this.sampler = sampler;
    this.samples = samples;
    this.approach = approach;
    // Drawing takes no memory, so many samples stand in for large data.
    lanes =
        new ExecutorShards<>(lanes())
            .place(run, run.settings().placement() == Settings.Placement.AUTO ? samples : 0);
  }

  private JavaRDD<Integer> lanes() {
    return spark.parallelize(
        IntStream.range(0, FreshCoupling.LANES).boxed().toList(),
        Math.min(FreshCoupling.LANES, spark.defaultParallelism()));
  }

  @Override
  public long size() {
    return samples;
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
    return definition.primal().domain();
  }

  @Override
  public Result solve(Run run, Optional<Snapshot> start) {
    run.markSampled();
    SplittableRandom seeds = new SplittableRandom(run.settings().seed());
    boolean stored = approach == SampledProblem.Approach.SAMPLE_AVERAGE;
    FreshCoupling fresh = new FreshCoupling(lanes, sampler, seeds, run.work(), samples);
    Snapshot end;
    // For stochastic approximation a small stored sample gives the start and the constants.
    try (ComponentBundles<Component> drawn =
        ComponentBundles.load(
            drawn(
                seeds.nextLong(), stored ? samples : Math.max(200, Math.min(5000, samples / 200))),
            run)) {
      Run inner =
          new Run(
              stored
                  ? run.settings()
                  : run.settings()
                      .withSchedule(Settings.Rule.ADAPTIVE)
                      .withMethod(Settings.Method.DETERMINISTIC)
                      .withTolerance(1e-4)
                      .withMaxIterations(200));
      Coupling mean =
          new MeanCoupling(drawn, definition, inner.settings(), stored ? run.work() : inner.work());
      Ipds.solve(
          VectorSaddle.of(definition, mean, inner, start),
          inner,
          () -> {
            if (stored) {
              run.record(0);
            }
            return run.work().passes() + 1 > run.settings().maxPasses();
          });
      if (inner.status() == Status.INFEASIBLE) {
        throw new Refusal(
            "the constraints conflict on a sample of "
                + drawn.count()
                + ": "
                + inner.certificate().conflict().orElseThrow().names()
                + ". Relax them, or draw more samples");
      }
      end =
          new Snapshot(
              0,
              inner.certificate().best().orElseThrow().x(),
              inner.certificate().multipliers(),
              "");
      if (!stored) {
        fresh.assume(LipschitzEstimates.estimate(mean, end.x(), end.multipliers()));
      }
    }
    return withConfidenceInterval(run, fresh, stored ? end : approximate(run, fresh, end));
  }

  private JavaRDD<Component> drawn(long seed, long count) {
    Sampler<? extends Component> own = sampler;
    return lanes().flatMap(lane -> FreshCoupling.draw(own, seed, lane, count));
  }

  /** Algorithm 2 under Theorem 4.2's schedule, with omega centred on the start. */
  private Snapshot approximate(Run run, FreshCoupling fresh, Snapshot from) {
    long iterations = Math.min(ITERATIONS, run.settings().maxIterations());
    long budget = samples / (3 * iterations);
    fresh.setBatch(budget);
    Subsolver inner = new StochasticApproximation(fresh::setBatch, budget);
    Subsolver subsolver =
        new Subsolver() {
          @Override
          public <T extends Tangent> Solution<T> minimize(
              Subproblem<T> problem, T start, StopCondition stop) {
            // The start's own batch is only a formality, and a linear dual step takes a whole one.
            Solution<T> solution =
                Double.isInfinite(stop.accuracy())
                    ? problem.withProvedError(start)
                    : inner.minimize(problem, start, stop);
            fresh.setBatch(definition.linear() ? budget : budget / 32 + 1);
            return solution;
          }
        };
    Run noisy =
        new Run(
            run.settings()
                .withSchedule(Settings.Rule.PAPER)
                .withTolerance(0)
                .withAbsoluteTolerance(0)
                .withFailureProbability(1)
                .withMaxIterations(Long.MAX_VALUE));
    VectorSaddle saddle =
        new VectorSaddle(
            definition.withSmoothObjective(
                LipschitzEstimates.ofObjective(definition.f(), from.x())),
            fresh,
            noisy,
            new VectorSaddle.Subsolvers(subsolver, subsolver),
            from,
            from.multipliers());
    Iterate<VectorSaddle.Point, double[]> last =
        Ipds.iterate(
            saddle,
            new PaperSchedule<>(saddle, noisy),
            now -> {
              run.record(now.rho());
              return now.k() < iterations && run.seconds() < run.settings().maxSeconds();
            });
    return new Snapshot(0, last.x().x, last.lambda(), "");
  }

  /**
   * Each fresh batch proves bounds for its own mean. By Jensen's inequality their expectations
   * bracket the true optimum, so Student's t over the batches gives a cautious interval.
   */
  private Result withConfidenceInterval(Run run, FreshCoupling fresh, Snapshot at) {
    double[] x = at.x();
    double[] lambda = at.multipliers();
    fresh.setBatch(samples / (2 * BATCHES));
    double[] lower = Doubles.of(BATCHES, k -> definition.lower(fresh.primal(x, lambda), lambda));
    List<Tangent> duals = Stream.generate(() -> fresh.dual(x, lambda)).limit(BATCHES).toList();
    double[] values =
        duals.stream()
            .mapToDouble(
                t ->
                    definition.primalValue(x)
                        + t.value()
                        - (definition.constraints() ? Doubles.dot(lambda, t.gradient()) : 0))
            .toArray();
    double[] constraints =
        Doubles.of(
            definition.constraints() ? lambda.length : 0,
            j -> duals.stream().mapToDouble(t -> t.gradient()[j]).average().orElseThrow());
    double[] worst =
        Doubles.of(
            constraints.length,
            j ->
                Math.max(
                    0,
                    limit(
                        duals.stream().mapToDouble(t -> t.gradient()[j]).toArray(),
                        1,
                        constraints.length)));
    // A point that may break a constraint is charged for it, at the constraint's price.
    double high =
        definition.constraints()
            ? limit(values, 1, 1) + Doubles.dot(lambda, worst)
            : limit(duals.stream().mapToDouble(t -> definition.upper(x, t)).toArray(), 1, 1);
    run.certificate()
        .offer(
            new Candidate(
                x,
                Doubles.sum(values) / BATCHES,
                Math.max(0, Arrays.stream(constraints).max().orElse(0)),
                0,
                constraints));
    return Result.of(
        run,
        lambda,
        Optional.of(
            new Result.Confidence(LEVEL, limit(lower, -1, 1), high, Doubles.maxAbs(worst))));
  }

  /** A confidence limit for the mean on one side, shared among this many simultaneous claims. */
  private static double limit(double[] batches, int side, int claims) {
    double mean = Doubles.sum(batches) / batches.length;
    double error =
        Doubles.norm(Doubles.of(batches.length, k -> batches[k] - mean))
            / Math.sqrt(batches.length * (batches.length - 1.0));
    return mean
        + side
            * error
            * new TDistribution(batches.length - 1)
                .inverseCumulativeProbability(1 - (1 - LEVEL) / (2 * claims));
  }

  @Override
  public void close() {
    lanes.close();
  }
}
