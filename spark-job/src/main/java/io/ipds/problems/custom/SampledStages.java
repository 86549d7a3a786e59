package io.ipds.problems.custom;

import io.ipds.solver.Certificate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StochasticApproximation;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Subsolver;
import io.ipds.solver.inner.Tangent;
import io.ipds.solver.outer.Ipds;
import io.ipds.solver.outer.StageState;
import java.util.Optional;

/**
 * One solve of a sampled problem: a stage on a stored sample, and for stochastic approximation a
 * second on fresh ones. Their certificates hold for their samples alone, and are thrown away.
 */
final class SampledStages {
  private static final int MAX_STORED_ITERATIONS = 200;
  private static final int FRESH_ITERATIONS = 40;

  /**
   * The stored sample's answer is only a start for the fresh samples, so it is solved this roughly.
   */
  private static final double START_TOLERANCE = 1e-4;

  private final SaddleDefinition definition;
  private final FreshCoupling fresh;
  private final long samples;
  private final SolveContext context;
  private final StageLoop loop;

  /** It gets the estimate of the last point, and never a bound. */
  private final Certificate certificate;

  SampledStages(
      SaddleDefinition definition, FreshCoupling fresh, long samples, SolveContext context) {
    this.definition = definition;
    this.fresh = fresh;
    this.samples = samples;
    this.context = context;
    certificate = new Certificate(context.settings());
    loop = new StageLoop(context, certificate);
  }

  /** The route is {@link Route#SAMPLE_AVERAGE} or {@link Route#STOCHASTIC_APPROXIMATION}. */
  CustomResult solve(ComponentBundles<Component> stored, Route route, Optional<Snapshot> start) {
    boolean isAnswer = route == Route.SAMPLE_AVERAGE;
    SolveContext own =
        isAnswer
            ? SolveContext.nested(context.settings(), context.budget())
            : SolveContext.start(
                context
                    .settings()
                    .withSchedule(Settings.Rule.ADAPTIVE)
                    .withMethod(Settings.Method.DETERMINISTIC)
                    .withTolerance(START_TOLERANCE));
    Coupling mean = new MeanCoupling(stored, definition, own.settings(), own.budget());
    VectorSaddle saddle = VectorSaddle.of(definition, mean, own, start);
    if (isAnswer) {
      loop.run(new Ipds<>(saddle));
      return resultAt(answerOn(saddle.certificate(), stored.count()), route);
    }
    Ipds.solveNested(saddle, now -> now.k() >= MAX_STORED_ITERATIONS);
    Snapshot rough = answerOn(saddle.certificate(), stored.count());
    fresh.assume(LipschitzEstimates.estimate(mean, rough.x(), rough.multipliers()));
    return resultAt(onFreshSamples(rough), route);
  }

  private static Snapshot answerOn(Certificate sample, long size) {
    if (sample.conflict().isPresent()) {
      throw new Refusal(
          "the constraints conflict on a sample of "
              + size
              + ": "
              + sample.conflict().get().names()
              + ". Relax them, or draw more samples");
    }
    return new Snapshot(
        sample.best().orElseThrow(() -> new Refusal(CustomResult.NOT_FINITE)).x(),
        sample.multipliers());
  }

  private CustomResult resultAt(Snapshot end, Route route) {
    fresh.setBatch(samples / (2 * ConfidenceEstimate.BATCHES));
    ConfidenceEstimate estimate =
        ConfidenceEstimate.at(definition, fresh, end.x(), end.multipliers());
    certificate.offer(estimate.point());
    return new CustomResult(
        loop.result(route, CustomResult.NOT_FINITE).asSampled(),
        end.multipliers(),
        Optional.of(estimate.interval()));
  }

  /** Algorithm 2 under Theorem 4.2's schedule, with omega centred on the start. */
  private Snapshot onFreshSamples(Snapshot from) {
    long iterations = Math.min(FRESH_ITERATIONS, context.settings().maxIterations());
    Subsolver subsolver = subsolver(samples / (3 * iterations));
    // The samples are shared out among the iterations, so only the limit on time applies.
    Settings noisy =
        context
            .settings()
            .withSchedule(Settings.Rule.PAPER)
            .withTolerance(0)
            .withAbsoluteTolerance(0)
            .withFailureProbability(1);
    VectorSaddle saddle =
        new VectorSaddle(
            definition.withSmoothObjective(
                LipschitzEstimates.ofObjective(definition.f(), from.x())),
            fresh,
            SolveContext.start(noisy),
            new VectorSaddle.Subsolvers(subsolver, subsolver),
            from,
            from.multipliers());
    StageState<VectorSaddle.Point, double[]> end =
        loop.run(
            new Ipds<>(saddle),
            now ->
                now.k() >= iterations
                    || context.budget().cost().seconds() >= context.settings().maxSeconds());
    return saddle.snapshot(0, end.pair(), "");
  }

  private Subsolver subsolver(long samplesPerSolve) {
    fresh.setBatch(samplesPerSolve);
    Subsolver approximation = new StochasticApproximation(fresh::setBatch, samplesPerSolve);
    return new Subsolver() {
      @Override
      public <T extends Tangent> Solution<T> minimize(
          Subproblem<T> problem, T start, StopCondition stop) {
        // The start needs no solve, and a linear dual step takes a whole batch.
        Solution<T> solution =
            Double.isInfinite(stop.accuracy())
                ? problem.withProvedError(start)
                : approximation.minimize(problem, start, stop);
        fresh.setBatch(definition.linear() ? samplesPerSolve : samplesPerSolve / 32 + 1);
        return solution;
      }
    };
  }
}
