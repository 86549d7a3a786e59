package io.ipds.solver;

import java.util.concurrent.CancellationException;

/** Counts what the stages of a solve use, and holds it against the limits in the settings. */
public final class Budget {
  /** Shared by a budget and the parts that are made of it. */
  private static final class Counters {
    final long started = System.nanoTime();

    /** The start is recorded too, as iteration 0. */
    long iterations = -1;

    long fullSteps;
    long restarts;
    double passes;
    long rounds;
    long primalCalls;
    long dualCalls;
  }

  private final Settings limits;
  private final Counters used;

  /** Starts the clock. */
  public Budget(Settings limits) {
    this(limits, new Counters());
  }

  private Budget(Settings limits, Counters used) {
    this.limits = limits;
    this.used = used;
  }

  /** A budget that is spent after about this many more passes. What it uses is charged here too. */
  public Budget part(double passes) {
    return new Budget(
        limits.withMaxPasses(Math.min(limits.maxPasses(), used.passes + passes + 1)), used);
  }

  /**
   * A budget that is spent this many passes before this one is. What it uses is charged here too.
   */
  public Budget sparing(double passes) {
    return new Budget(limits.withMaxPasses(Math.max(1, limits.maxPasses() - passes)), used);
  }

  /** Counts a read of {@code rows} of the {@code total} components, for either oracle or both. */
  public void chargeRead(long rows, long total, boolean primal, boolean dual) {
    used.passes += (double) rows / total;
    used.primalCalls += primal ? rows : 0;
    used.dualCalls += dual ? rows : 0;
  }

  /** Counts a solve on this share of the rows. Its iterations are not this solve's. */
  public void charge(Cost other, double share) {
    used.passes += share * other.passes();
    used.rounds += other.rounds();
    used.primalCalls += other.primalCalls();
    used.dualCalls += other.dualCalls();
  }

  /** Counts one Spark job. */
  public void chargeRound() {
    used.rounds++;
  }

  public void chargeStep(boolean restarted) {
    used.restarts += restarted ? 1 : 0;
    used.fullSteps += restarted ? 0 : 1;
  }

  void chargeIteration() {
    used.iterations++;
  }

  public boolean affords(double passes) {
    return used.passes + passes <= limits.maxPasses();
  }

  /**
   * Whether one more pass would break a limit. A saddle evaluates its start all the same.
   *
   * @throws CancellationException if the thread has been interrupted
   */
  public boolean isSpent() {
    if (Thread.interrupted()) {
      throw new CancellationException("the solve was interrupted");
    }
    return !affords(1)
        || used.iterations >= limits.maxIterations()
        || seconds() >= limits.maxSeconds();
  }

  private double seconds() {
    return (System.nanoTime() - used.started) / 1e9;
  }

  public Cost cost() {
    return new Cost(
        Math.max(0, used.iterations),
        used.fullSteps,
        used.restarts,
        used.passes,
        used.rounds,
        used.primalCalls,
        used.dualCalls,
        seconds());
  }
}
