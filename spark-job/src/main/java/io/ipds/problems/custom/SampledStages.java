package io.ipds.problems.custom;

import io.ipds.solver.Certificate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Stage;
import io.ipds.solver.StageLoop;
import io.ipds.solver.StageState;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StochasticApproximation;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Subsolver;
import io.ipds.solver.inner.Tangent;
import java.util.Optional;

/**
 * One solve of a sampled problem: a stage on a stored sample, and for stochastic approximation a
 * second on fresh ones. Their certificates hold for their samples alone, and are thrown away.
 */
final class SampledStages {
  private static final int MAX_STORED_ITERATIONS = 200;
  private static final int FRESH_ITERATIONS = 40;

  private final SaddleDefinition definition;
  private final FreshCoupling fresh;
  private final long samples;
  private final SolveContext context;

  /** It gets the estimate of the last point, and never a bound. */
  private final Certificate certificate;

  private double[] lambda = new double[0];
  private Optional<Result.Confidence> confidence = Optional.empty();

  SampledStages(
      SaddleDefinition definition, FreshCoupling fresh, long samples, SolveContext context) {
    this.definition = definition;
    this.fresh = fresh;
    this.samples = samples;
    this.context = context;
    certificate = new Certificate(context.settings());
  }

  /**
   * With {@code isAnswer}, the solution on the stored sample is the answer. Else it is the start.
   */
  CustomResult solve(
      ComponentBundles<Component> stored, boolean isAnswer, Optional<Snapshot> start) {
    Settings rough =
        context
            .settings()
            .withSchedule(Settings.Rule.ADAPTIVE)
            .withMethod(Settings.Method.DETERMINISTIC)
            .withTolerance(1e-4);
    SolveContext own =
        isAnswer
            ? context.forHelperProblem(context.settings(), context.budget())
            : SolveContext.start(rough);
    Coupling mean = new MeanCoupling(stored, definition, own.settings(), own.budget());
    Stage<?, ?> first =
        new StoredSample(
            VectorSaddle.of(definition, mean, own, start), mean, stored.count(), isAnswer);
    SolveResult solved =
        new StageLoop(context, certificate).solve(Optional.of(first), CustomResult.NOT_FINITE);
    return new CustomResult(solved.asSampled(), lambda, confidence);
  }

  private Optional<Stage<?, ?>> endAt(double[] x, double[] multipliers) {
    fresh.setBatch(samples / (2 * ConfidenceEstimate.BATCHES));
    ConfidenceEstimate estimate = ConfidenceEstimate.at(definition, fresh, x, multipliers);
    certificate.offer(estimate.point());
    lambda = multipliers;
    confidence = Optional.of(estimate.interval());
    return Optional.empty();
  }

  private final class StoredSample implements Stage<VectorSaddle.Point, double[]> {
    private final VectorSaddle saddle;
    private final Coupling mean;
    private final long count;
    private final boolean isAnswer;

    StoredSample(VectorSaddle saddle, Coupling mean, long count, boolean isAnswer) {
      this.saddle = saddle;
      this.mean = mean;
      this.count = count;
      this.isAnswer = isAnswer;
    }

    @Override
    public VectorSaddle saddle() {
      return saddle;
    }

    @Override
    public boolean isTraced() {
      return isAnswer;
    }

    @Override
    public boolean isDone(StageState<VectorSaddle.Point, double[]> now) {
      return !isAnswer && now.k() >= MAX_STORED_ITERATIONS;
    }

    @Override
    public Optional<Stage<?, ?>> next(
        StageState<VectorSaddle.Point, double[]> end, StageLoop loop) {
      Certificate onSample = saddle.certificate();
      if (onSample.conflict().isPresent()) {
        throw new Refusal(
            "the constraints conflict on a sample of "
                + count
                + ": "
                + onSample.conflict().get().names()
                + ". Relax them, or draw more samples");
      }
      double[] x = onSample.best().orElseThrow(() -> new Refusal(CustomResult.NOT_FINITE)).x();
      if (isAnswer) {
        return endAt(x, onSample.multipliers());
      }
      fresh.assume(LipschitzEstimates.estimate(mean, x, onSample.multipliers()));
      return Optional.of(new FreshSamples(new Snapshot(0, x, onSample.multipliers(), "")));
    }
  }

  /** Algorithm 2 under Theorem 4.2's schedule, with omega centred on the start. */
  private final class FreshSamples implements Stage<VectorSaddle.Point, double[]> {
    private final long iterations = Math.min(FRESH_ITERATIONS, context.settings().maxIterations());
    private final VectorSaddle saddle;

    FreshSamples(Snapshot from) {
      Subsolver subsolver = subsolver(samples / (3 * iterations));
      // The samples are shared out among the iterations, so only the limit on time applies.
      Settings noisy =
          context
              .settings()
              .withSchedule(Settings.Rule.PAPER)
              .withTolerance(0)
              .withAbsoluteTolerance(0)
              .withFailureProbability(1);
      saddle =
          new VectorSaddle(
              definition.withSmoothObjective(
                  LipschitzEstimates.ofObjective(definition.f(), from.x())),
              fresh,
              SolveContext.start(noisy),
              new VectorSaddle.Subsolvers(subsolver, subsolver),
              from,
              from.multipliers());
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

    @Override
    public VectorSaddle saddle() {
      return saddle;
    }

    @Override
    public boolean isDone(StageState<VectorSaddle.Point, double[]> now) {
      return now.k() >= iterations
          || context.budget().cost().seconds() >= context.settings().maxSeconds();
    }

    @Override
    public Optional<Stage<?, ?>> next(
        StageState<VectorSaddle.Point, double[]> end, StageLoop loop) {
      return endAt(end.pair().x().x, end.pair().lambda());
    }
  }
}
