package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Netlib;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Cost;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

/** result.json: the certificate, the cost, and what produced them. */
public final class ResultFile {
  public static final String NAME = "result.json";

  /** Of more constraints than this, the tightest are listed. */
  private static final int MAX_CONSTRAINTS = 200;

  private ResultFile() {}

  public static String version() {
    return Objects.requireNonNullElse(
        ResultFile.class.getPackage().getImplementationVersion(), "unreleased");
  }

  public static ObjectNode of(
      SolveResult solved, List<ConstraintValue> constraints, double loadSeconds) {
    ObjectNode result = Json.versioned().put("status", solved.status().label());
    Json.put(result, "objective", solved.answer().objective());
    Json.put(result, "lowerBound", solved.lowerBound());
    Json.put(result, "radius", solved.radius());
    if (Double.isFinite(solved.radius()) || solved.status() == Status.UNBOUNDED) {
      result.put("formatVersion", Json.WITH_RADIUS);
    }
    Json.put(result, "gap", solved.gap());
    Json.put(result, "maxViolation", solved.answer().violation());
    Cost cost = solved.cost();
    result
        .put("route", solved.history().route().label())
        .put("iterations", cost.iterations())
        .put("fullSteps", cost.fullSteps())
        .put("restarts", cost.restarts())
        .put("passes", Math.round(cost.passes() * 1e4) / 1e4)
        .put("rounds", cost.rounds());
    result.putObject("oracleCalls").put("primal", cost.primalCalls()).put("dual", cost.dualCalls());
    result.putObject("seconds").put("load", loadSeconds).put("solve", cost.seconds());
    solved
        .conflict()
        .ifPresent(
            conflict ->
                result
                    .putObject("conflict")
                    .putNull("radius")
                    .set("constraints", Json.tree(conflict.names())));
    solved.reason().ifPresent(reason -> result.put("reason", reason));
    result.put("constraintCount", constraints.size()).set("constraints", constraints(constraints));
    return result;
  }

  /** Turns around the figures of a solve that minimised the negative of the user's objective. */
  public static void stateAsMaximum(ObjectNode result) {
    Json.put(result, "objective", 0 - Json.number(result.path("objective")));
    Json.put(result, "upperBound", 0 - Json.number(result.path("lowerBound")))
        .putNull("lowerBound");
  }

  /** The list of constraints: all of them, or the tightest of many. */
  public static ArrayNode constraints(List<ConstraintValue> all) {
    ArrayNode list = Json.MAPPER.createArrayNode();
    for (ConstraintValue c : tightest(all)) {
      ObjectNode entry = Json.put(list.addObject().put("name", c.name()), "value", c.value());
      Json.put(
          Json.put(entry, "bound", c.bound()).put("side", c.atMost() ? "at-most" : "at-least"),
          "multiplier",
          c.multiplier());
    }
    return list;
  }

  private static List<ConstraintValue> tightest(List<ConstraintValue> all) {
    Comparator<ConstraintValue> order =
        Comparator.<ConstraintValue>comparingDouble(c -> -Math.abs(c.multiplier()))
            .thenComparingDouble(ConstraintValue::slack);
    return all.size() <= MAX_CONSTRAINTS
        ? all
        : all.stream().sorted(order).limit(MAX_CONSTRAINTS).toList();
  }

  public static void addVersions(ObjectNode result, String spark) {
    result
        .putObject("versions")
        .put("ipds", version())
        .put("spark", spark)
        .put("java", System.getProperty("java.version"));
    result.put("blas", Netlib.blas().getClass().getSimpleName());
  }

  public static Status status(JsonNode result) {
    return Arrays.stream(Status.values())
        .filter(status -> status.label().equals(result.path("status").asText()))
        .findFirst()
        .orElse(Status.FAILED);
  }
}
