package io.ipds.solver;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Theorem 3.5 to the letter, and Theorem 4.4 when there is a failure probability. */
public final class PaperSchedule<X, Y> implements Schedule<X, Y> {
  private final Saddle<X, Y> saddle;
  private final Run run;
  private double epsilon;
  private double count;
  private double strictness = 1;
  private boolean bounded;

  public PaperSchedule(Saddle<X, Y> saddle, Run run) {
    this.saddle = saddle;
    this.run = run;
  }

  @Override
  public Iterate<X, Y> start() {
    Saddle.Pair<X, Y> first = saddle.start();
    Saddle.Constants constants = saddle.constants();
    Settings settings = run.settings();
    epsilon =
        Math.max(
            Double.MIN_NORMAL,
            settings.allowed(run.certificate().best().map(Candidate::objective).orElse(0.0)));
    // Any upper bound on L_D is valid, and rho must be positive.
    double smoothness = Math.max(constants.smoothness(), epsilon * 1e-6);
    bounded = Double.isFinite(constants.omegaBound());
    count =
        IterationCounts.outer(
            smoothness, bounded ? constants.omegaBound() : 0.5, run.certificate().gap(), epsilon);
    if (settings.failureProbability() < 1) {
      strictness = settings.failureProbability() / (3 * count);
    }
    run.listener()
        .note(
            String.format(
                Locale.ROOT,
                "paper schedule: L_D = %.3g and epsilon = %.3g, so (3.26) asks for %.3g iterations%s",
                smoothness,
                epsilon,
                count,
                bounded ? "" : " if the multipliers have norm 1"));
    long k = run.checkpoints().latest().map(Snapshot::k).orElse(0L);
    double rho = 16 * smoothness / ((k + 1.0) * (k + 2.0)); // (3.24)
    return new Iterate<>(k, first.x(), first.lambda(), rho, Optional.empty(), first.x());
  }

  @Override
  public Step step(Iterate<X, Y> now) {
    saddle.retain(List.of(now.x(), now.warm()), List.of(now.lambda()));
    double k = (double) now.k();
    double error = strictness * epsilon / (4 * (k + 3)); // (3.21), and (4.23) to (4.25)
    return new Step((k + 1) / (k + 3), error, error, Double.NEGATIVE_INFINITY);
  }

  @Override
  public Optional<Iterate<X, Y>> review(Iterate<X, Y> now, Saddle.Pair<X, Y> response) {
    return Optional.empty();
  }

  @Override
  public boolean reusesResponse() {
    return false;
  }

  @Override
  public Saddle.Pair<X, Y> resumePoint(Iterate<X, Y> now) {
    return new Saddle.Pair<>(now.x(), now.lambda());
  }

  /** Theorem 4.4 fixes the number of iterations; otherwise the certificate ends the run. */
  @Override
  public boolean isOver(Iterate<X, Y> now) {
    return strictness < 1 && bounded && (double) now.k() >= count;
  }

  /** The accuracy that the schedule aims at: the error allowed in the first objective. */
  public double epsilon() {
    return epsilon;
  }
}
