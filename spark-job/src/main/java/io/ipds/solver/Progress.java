package io.ipds.solver;

/**
 * One row of the trace: the certificate and the cost after an outer iteration.
 *
 * @param feasible whether the point meets the constraints to within the tolerances. Until it does,
 *     the gap means nothing
 */
public record Progress(
    long iteration,
    double objective,
    double lowerBound,
    double violation,
    double rho,
    double passes,
    long rounds,
    double seconds,
    boolean feasible) {
  /** For a point that is feasible just if it has no violation at all. */
  public Progress(
      long iteration,
      double objective,
      double lowerBound,
      double violation,
      double rho,
      double passes,
      long rounds,
      double seconds) {
    this(iteration, objective, lowerBound, violation, rho, passes, rounds, seconds, violation == 0);
  }

  public double gap() {
    return objective - lowerBound;
  }

  public double relativeGap() {
    return gap() == 0 ? 0 : Math.abs(gap() / objective);
  }
}
