package io.ipds.solver.outer;

import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterationCounts;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Theorem 3.5 to the letter, and Theorem 4.4 when there is a failure probability. */
public final class PaperSchedule<X, Y> implements Schedule<X, Y> {
  private final Saddle<X, Y> saddle;
  private final SolveContext context;
  private final Certificate certificate;
  private double epsilon;
  private double count;
  private double strictness = 1;
  private boolean bounded;

  /** The accuracy that it aims at is the error allowed in the certificate's first objective. */
  public PaperSchedule(Saddle<X, Y> saddle, SolveContext context, Certificate certificate) {
    this.saddle = saddle;
    this.context = context;
    this.certificate = certificate;
  }

  @Override
  public Iterate<X, Y> start() {
    Saddle.Pair<X, Y> first = saddle.start();
    Saddle.Constants constants = saddle.constants();
    Settings settings = context.settings();
    epsilon =
        Math.max(
            Double.MIN_NORMAL,
            settings.allowed(certificate.best().map(Candidate::objective).orElse(0.0)));
    // Any upper bound on L_D is valid, and rho must be positive.
    double smoothness = Math.max(constants.smoothness(), epsilon * 1e-6);
    bounded = Double.isFinite(constants.omegaBound());
    count =
        IterationCounts.outer(
            smoothness, bounded ? constants.omegaBound() : 0.5, certificate.gap(), epsilon);
    if (settings.failureProbability() < 1) {
      strictness = settings.failureProbability() / (3 * count);
    }
    context
        .listener()
        .note(
            String.format(
                Locale.ROOT,
                "paper schedule: L_D = %.3g and epsilon = %.3g, so (3.26) asks for %.3g iterations%s",
                smoothness,
                epsilon,
                count,
                bounded ? "" : " if the multipliers have norm 1"));
    long k = context.checkpoints().latest().map(Snapshot::k).orElse(0L);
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
  public StageState<X, Y> state(Iterate<X, Y> now) {
    return new StageState<>(
        now, new Saddle.Pair<>(now.x(), now.lambda()), Double.POSITIVE_INFINITY);
  }

  /** Theorem 4.4 fixes the number of iterations; otherwise the certificate ends the solve. */
  @Override
  public boolean isOver(Iterate<X, Y> now) {
    return strictness < 1 && bounded && (double) now.k() >= count;
  }
}
