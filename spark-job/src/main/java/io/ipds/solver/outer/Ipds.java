package io.ipds.solver.outer;

import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The outer loop of Hien, Zhao and Haskell. It is their Algorithm 1 when the problem's subsolvers
 * are deterministic, and their Algorithm 2 when they are randomized.
 */
public final class Ipds<X, Y> implements IterativeMethod<StageState<X, Y>> {
  private final Saddle<X, Y> saddle;
  private final Schedule<X, Y> schedule;

  /** Under the schedule that the saddle's settings name. */
  public Ipds(AdaptiveSaddle<X, Y> saddle) {
    this(
        saddle,
        saddle.context().settings().isPaper()
            ? new PaperSchedule<>(saddle, saddle.context(), saddle.certificate())
            : new AdaptiveSchedule<>(saddle));
  }

  public Ipds(Saddle<X, Y> saddle, Schedule<X, Y> schedule) {
    this.saddle = saddle;
    this.schedule = schedule;
  }

  /** One iteration. */
  private Iterate<X, Y> step(Iterate<X, Y> now) {
    Schedule.Step step = schedule.step(now);
    double tau = step.tau();
    // 1. The smoothed dual response to x: (3.3).
    Y response =
        now.response().orElseGet(() -> saddle.dualResponse(now.x(), now.rho(), step.eta()));
    // 2. Interpolate the multipliers.
    Y lambdaHat = saddle.mixDual(tau, now.lambda(), response);
    // 3. The primal response to them: (3.4).
    X xTilde = saddle.primalResponse(lambdaHat, now.warm(), step.gamma(), step.cutoff());
    Optional<Iterate<X, Y>> restart = schedule.review(now, new Saddle.Pair<>(xTilde, lambdaHat));
    saddle.context().budget().chargeStep(restart.isPresent());
    if (restart.isPresent()) {
      return restart.get();
    }
    // 4. Interpolate the point.
    X x = saddle.mixPrimal(tau, now.x(), xTilde);
    // 5. Smooth less.
    double rho = tau * now.rho();
    // 6. The smoothed dual response to the new point: (3.5).
    Y next = saddle.dualResponse(x, rho, step.eta());
    // 7. Interpolate the multipliers.
    Y lambda = saddle.mixDual(tau, now.lambda(), next);
    // 8. Count.
    return new Iterate<>(
        now.k() + 1,
        x,
        lambda,
        rho,
        Optional.of(next).filter(y -> schedule.reusesResponse()),
        xTilde);
  }

  @Override
  public Optional<StageState<X, Y>> step(StageState<X, Y> now) {
    return schedule.isOver(now.iterate())
        ? Optional.empty()
        : Optional.of(schedule.state(step(now.iterate())));
  }

  @Override
  public StageState<X, Y> start() {
    return schedule.state(schedule.start());
  }

  @Override
  public Snapshot snapshot(StageState<X, Y> now, String folder) {
    return saddle.snapshot(now.k(), now.pair(), folder);
  }

  @Override
  public double rho(StageState<X, Y> now) {
    return now.iterate().rho();
  }

  @Override
  public SolveContext context() {
    return saddle.context();
  }

  @Override
  public Certificate certificate() {
    return saddle.certificate();
  }

  /**
   * Solves a saddle inside a step of another method, until it is finished or {@code isEnough}.
   * Returns where it ended.
   */
  public static <X, Y> StageState<X, Y> solveNested(
      AdaptiveSaddle<X, Y> saddle, Predicate<StageState<X, Y>> isEnough) {
    return StageLoop.nested(saddle.context(), saddle.certificate())
        .run(new Ipds<>(saddle), isEnough);
  }
}
