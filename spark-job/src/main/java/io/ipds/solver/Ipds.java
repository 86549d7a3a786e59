package io.ipds.solver;

import java.util.Optional;
import java.util.function.Predicate;

/**
 * The outer loop of Hien, Zhao and Haskell. It is their Algorithm 1 when the problem's subsolvers
 * are deterministic, and their Algorithm 2 when they are randomized.
 */
public final class Ipds {
  private Ipds() {}

  /**
   * Iterates under the schedule that the saddle's settings name, until {@code isDone}, which sees
   * the start and every later iterate. Returns where it ended.
   */
  public static <X, Y> StageState<X, Y> solve(
      Saddle<X, Y> saddle, Predicate<StageState<X, Y>> isDone) {
    Schedule<X, Y> schedule =
        saddle.context().settings().isPaper()
            ? new PaperSchedule<>(saddle, saddle.context(), saddle.certificate())
            : new AdaptiveSchedule<>(saddle);
    return schedule.state(iterate(saddle, schedule, now -> !isDone.test(schedule.state(now))));
  }

  /**
   * Iterates under any schedule while {@code proceed}, which sees the start and every later
   * iterate, says so.
   */
  public static <X, Y> Iterate<X, Y> iterate(
      Saddle<X, Y> saddle, Schedule<X, Y> schedule, Predicate<Iterate<X, Y>> proceed) {
    Iterate<X, Y> now = schedule.start();
    while (proceed.test(now) && !schedule.isOver(now)) {
      now = step(saddle, schedule, now);
    }
    return now;
  }

  private static <X, Y> Iterate<X, Y> step(
      Saddle<X, Y> saddle, Schedule<X, Y> schedule, Iterate<X, Y> now) {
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
}
