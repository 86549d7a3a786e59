package io.ipds.solver;

/**
 * A point of the domain, evaluated on all of the data.
 *
 * @param violation the largest violation of a constraint, in the user's units
 * @param excess the largest ratio of a violation to what the tolerances allow it
 * @param values whatever else the problem measured at x and wants to report
 */
public record Candidate(
    double[] x, double objective, double violation, double excess, double[] values) {
  /** A point of a problem that has no constraints. */
  public Candidate(double[] x, double objective) {
    this(x, objective, 0, 0, new double[0]);
  }

  /** The ratio of a violation to its allowance, where either may be 0. */
  public static double excess(double violation, double allowed) {
    return violation > 0 ? violation / allowed : 0;
  }

  public boolean feasible() {
    return excess <= 1;
  }
}
