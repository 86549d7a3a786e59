package io.ipds.ml;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.GroupReport;
import io.ipds.problems.learning.GroupReports;
import io.ipds.solver.Status;
import java.io.Serializable;
import java.util.List;
import java.util.Map;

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
    double l2,
    CoefficientSummary coefficients)
    implements Serializable {
  /** With no table of coefficients. */
  public IpdsSummary(
      Status status,
      double objective,
      double lowerBound,
      double maxViolation,
      long iterations,
      double passes,
      long rounds,
      List<ConstraintValue> constraints,
      List<GroupReport> groups,
      double l2) {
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
        l2,
        CoefficientSummary.NONE);
  }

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

  /** With the names of result.json, for callers in other languages. */
  public String json() {
    ObjectNode json =
        Json.object()
            .put("status", status.label())
            .put("iterations", iterations)
            .put("passes", passes)
            .put("rounds", rounds);
    Map.of(
            "objective",
            objective,
            "lowerBound",
            lowerBound,
            "gap",
            gap(),
            "maxViolation",
            maxViolation,
            "l2",
            l2)
        .forEach((name, value) -> Json.put(json, name, value));
    json.set("constraints", ResultFile.constraints(constraints));
    json.set("groups", GroupReports.asJson(groups));
    coefficients.addTo(json);
    return json.toString();
  }
}
