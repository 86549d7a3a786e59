package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Netlib;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Run;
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

  public static ObjectNode of(Run run, List<ConstraintValue> constraints, double loadSeconds) {
    Certificate certificate = run.certificate();
    ObjectNode result = Json.versioned().put("status", run.status().label());
    Json.put(result, "objective", certificate.best().map(Candidate::objective).orElse(Double.NaN));
    Json.put(result, "lowerBound", certificate.lowerBound());
    Json.put(result, "gap", certificate.gap());
    Json.put(
        result, "maxViolation", certificate.best().map(Candidate::violation).orElse(Double.NaN));
    result
        .put("iterations", run.iterations())
        .put("passes", Math.round(run.work().passes() * 1e4) / 1e4)
        .put("rounds", run.work().rounds());
    result
        .putObject("oracleCalls")
        .put("primal", run.work().primalCalls())
        .put("dual", run.work().dualCalls());
    result.putObject("seconds").put("load", loadSeconds).put("solve", run.seconds());
    certificate
        .conflict()
        .ifPresent(
            conflict ->
                Json.put(result.putObject("conflict"), "radius", conflict.radius())
                    .set("constraints", Json.tree(conflict.names())));
    ArrayNode list = result.put("constraintCount", constraints.size()).putArray("constraints");
    for (ConstraintValue c : tightest(constraints)) {
      ObjectNode entry = Json.put(list.addObject().put("name", c.name()), "value", c.value());
      Json.put(
          Json.put(entry, "bound", c.bound()).put("side", c.atMost() ? "at-most" : "at-least"),
          "multiplier",
          c.multiplier());
    }
    return result;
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
