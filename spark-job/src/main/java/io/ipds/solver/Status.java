package io.ipds.solver;

import java.util.Locale;

/** How a solve ended. */
public enum Status {
  /** The gap and the violations are proved to be within the tolerances. */
  OPTIMAL(0),
  /** The constraints are proved to conflict. */
  INFEASIBLE(3),
  /** A limit on passes, iterations or time came first. */
  LIMIT(4),
  /** The gap has stopped falling. */
  STALLED(4),
  /** The problem is known only through samples: there is a confidence interval, and no proof. */
  SAMPLED(4),
  /** Anything else went wrong. */
  FAILED(1),
  /** Every constraint holds, with rates counted on all rows. The model is not proved the best. */
  FEASIBLE(0),
  /** A feasible point and a ray along which the objective falls without end are proved. */
  UNBOUNDED(3);

  private final int exitCode;

  Status(int exitCode) {
    this.exitCode = exitCode;
  }

  public int exitCode() {
    return exitCode;
  }

  /** The name in result.json. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
