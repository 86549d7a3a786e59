package io.ipds.solver;

/** What a solve has cost so far. */
public final class Work {
  private double passes;
  private long rounds;
  private long primalCalls;
  private long dualCalls;

  /** Counts a read of {@code rows} of the {@code total} components, for either oracle or both. */
  public void read(long rows, long total, boolean primal, boolean dual) {
    passes += (double) rows / total;
    primalCalls += primal ? rows : 0;
    dualCalls += dual ? rows : 0;
  }

  /** Counts one Spark job. */
  public void round() {
    rounds++;
  }

  public double passes() {
    return passes;
  }

  public long rounds() {
    return rounds;
  }

  public long primalCalls() {
    return primalCalls;
  }

  public long dualCalls() {
    return dualCalls;
  }
}
