package io.ipds.ml;

import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.GroupReport;
import io.ipds.solver.Status;
import java.io.Serializable;
import java.util.List;

/**
 * A fit's certificate and cost, with its constraints and groups on the training data. The fields
 * are those of result.json.
 *
 * @param l2 the regParam that was given or chosen
 */
public record IpdsSummary(
    Status status,
    double objective,
    double lowerBound,
    double maxViolation,
    long iterations,
    double passes,
    long rounds,
    List<ConstraintValue> constraints,
    List<GroupReport> groups,
    double l2)
    implements Serializable {
  /** With no l2, which is then NaN. */
  public IpdsSummary(
      Status status,
      double objective,
      double lowerBound,
      double maxViolation,
      long iterations,
      double passes,
      long rounds,
      List<ConstraintValue> constraints,
      List<GroupReport> groups) {
    this(
        status,
        objective,
        lowerBound,
        maxViolation,
        iterations,
        passes,
        rounds,
        constraints,
        groups,
        Double.NaN);
  }

  public double gap() {
    return objective - lowerBound;
  }
}
