package io.ipds.solver;

/** One row of the trace: the certificate and the cost after an outer iteration. */
public record Progress(
    long iteration,
    double objective,
    double lowerBound,
    double violation,
    double rho,
    double passes,
    long rounds,
    double seconds) {
  public double gap() {
    return objective - lowerBound;
  }

  public double relativeGap() {
    return gap() == 0 ? 0 : Math.abs(gap() / objective);
  }
}
