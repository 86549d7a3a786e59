package io.ipds.solver.outer;

import io.ipds.linalg.Doubles;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs Algorithm 1 in epochs, each with omega centred on the latest multipliers, and measures the
 * dual curvature L as it goes. Every rule here is a heuristic; only the certificate ends a run.
 */
final class AdaptiveSchedule<X, Y> implements Schedule<X, Y> {
  /** An epoch ends when its residual has fallen to this share. */
  private static final double RESTART = 0.2;

  /** Subproblems are solved to this share of (1 - tau) times the residual. */
  private static final double ACCURACY = 0.05;

  private final AdaptiveSaddle<X, Y> saddle;

  private double curvature = 1;
  private double epochResidual;
  private @Nullable Seen<X, Y> last;
  private @Nullable Seen<X, Y> best;

  private record Seen<X, Y>(Saddle.Pair<X, Y> pair, AdaptiveSaddle.Probe probe) {}

  /** Once the saddle is finished, the schedule does no more work than it must to return. */
  AdaptiveSchedule(AdaptiveSaddle<X, Y> saddle) {
    this.saddle = saddle;
  }

  @Override
  public Iterate<X, Y> start() {
    return beginEpoch(0, saddle.start());
  }

  private Iterate<X, Y> beginEpoch(long k, Saddle.Pair<X, Y> centre) {
    if (saddle.isFinished()) {
      return new Iterate<>(k, centre.x(), centre.lambda(), curvature, Optional.empty(), centre.x());
    }
    saddle.recentre(centre);
    last = new Seen<>(centre, saddle.probe(centre, curvature));
    if (best == null || last.probe().low() >= best.probe().low()) {
      best = last;
    }
    epochResidual = last.probe().residual();
    Y response = saddle.dualResponse(centre.x(), curvature, ACCURACY * epochResidual);
    return new Iterate<>(k, centre.x(), response, curvature, Optional.of(response), centre.x());
  }

  @Override
  public Step step(Iterate<X, Y> now) {
    Seen<X, Y> previous = Objects.requireNonNull(last);
    Seen<X, Y> highest = Objects.requireNonNull(best);
    saddle.retain(
        List.of(now.x(), now.warm(), previous.pair().x(), highest.pair().x()),
        List.of(
            now.lambda(),
            now.response().orElseThrow(),
            previous.pair().lambda(),
            highest.pair().lambda()));
    // With a = 1 - tau, the largest step that keeps L a^2 <= tau rho.
    double a = 2 / (1 + Math.sqrt(1 + 4 * curvature / now.rho()));
    double error = ACCURACY * a * Math.min(epochResidual, previous.probe().residual());
    return new Step(1 - a, error, error, cutoff(highest));
  }

  private static double cutoff(Seen<?, ?> highest) {
    double low = highest.probe().low();
    return low - 1e-13 * Math.abs(low);
  }

  @Override
  public Optional<Iterate<X, Y>> review(Iterate<X, Y> now, Saddle.Pair<X, Y> response) {
    long k = now.k() + 1;
    if (saddle.isFinished()) {
      return Optional.of(beginEpoch(k, response));
    }
    Seen<X, Y> highest = Objects.requireNonNull(best);

    boolean modelled = saddle.modelsCurvature();
    double measured =
        saddle
            .secant(Objects.requireNonNull(last).pair(), response)
            .orElse(modelled ? 1 : curvature);

    AdaptiveSaddle.Probe probe = saddle.probe(response, curvature);
    if (!(probe.high() >= cutoff(highest))) {
      return Optional.of(rollBack(k, highest, measured));
    }
    last = new Seen<>(response, probe);
    if (probe.low() >= highest.probe().low()) {
      best = last;
    }
    boolean misfit = modelled && (measured > 2 * curvature || measured < curvature / 2);
    if (misfit || probe.residual() <= RESTART * epochResidual) {
      // A model is refitted at a restart, so the secant in the old norm says little about the new.
      curvature =
          modelled
              ? Math.max(1, Doubles.clip(measured, curvature / 4, curvature / 2))
              : follow(measured);
      return Optional.of(beginEpoch(k, response));
    }
    curvature = follow(measured);
    return Optional.empty();
  }

  private double follow(double measured) {
    return Doubles.clip(measured, Math.max(curvature / 4, 1e-100), 4 * curvature);
  }

  /** The dual value fell. The best one was only estimated, so it is measured again as well. */
  private Iterate<X, Y> rollBack(long k, Seen<X, Y> highest, double measured) {
    // In the middle of an epoch the cause may be momentum, so L need not rise.
    double min = highest.equals(last) ? 2 : 1;
    double max = (saddle.modelsCurvature() ? 8 : 100) * curvature;
    curvature =
        Math.min(
            1e100, Double.isNaN(measured) ? max : Doubles.clip(measured, min * curvature, max));
    AdaptiveSaddle.Probe old = highest.probe();
    Y lambda = highest.pair().lambda();
    X x =
        saddle.primalResponse(
            lambda,
            highest.pair().x(),
            ACCURACY * ACCURACY * old.residual(),
            Double.NEGATIVE_INFINITY);
    Saddle.Pair<X, Y> again = new Saddle.Pair<>(x, lambda);
    best = null;
    return beginEpoch(
        k,
        saddle.isFinished() || Double.isFinite(saddle.probe(again, curvature).high())
            ? again
            : highest.pair());
  }

  @Override
  public boolean reusesResponse() {
    return true;
  }

  /** The latest response, which is nearer to the optimum than the average is. */
  @Override
  public StageState<X, Y> state(Iterate<X, Y> now) {
    return last == null
        ? new StageState<>(now, new Saddle.Pair<>(now.x(), now.lambda()), 0)
        : new StageState<>(now, last.pair(), last.probe().residual());
  }
}
