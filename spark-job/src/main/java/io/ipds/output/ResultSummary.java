package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.solver.Status;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A result in plain words, for the terminal and the report. */
public final class ResultSummary {
  private static final int MAX_NAMED = 3;
  private static final int MAX_DIGITS = 10;

  private ResultSummary() {}

  /** A number to this many digits, without an exponent where it is of ordinary size. */
  public static String number(double value, int digits) {
    if (!Double.isFinite(value)) {
      return "none";
    }
    BigDecimal rounded =
        BigDecimal.valueOf(value).round(new MathContext(digits)).stripTrailingZeros();
    return value == 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e10)
        ? rounded.toPlainString()
        : String.format(Locale.ROOT, "%." + (digits - 1) + "e", value).replaceFirst("\\.?0*e", "e");
  }

  public static String of(JsonNode result) {
    return of(result, 9);
  }

  /**
   * The objective to at least this many digits, and up to {@link #MAX_DIGITS} if the gap is
   * smaller.
   */
  public static String objective(JsonNode result, int digits) {
    double objective = Json.number(result.path("objective"));
    double gap = Math.abs(Json.number(result.path("gap")));
    int shown = digits;
    while (shown < MAX_DIGITS && rounding(objective, number(objective, shown)) > gap / 10) {
      shown++;
    }
    return number(objective, shown);
  }

  private static double rounding(double value, String printed) {
    return Double.isFinite(value) ? Math.abs(Double.parseDouble(printed) - value) : 0;
  }

  /** The gap of the objective as it is printed, rounded up. */
  public static String gap(JsonNode result, int digits) {
    String objective = objective(result, digits);
    double gap =
        Math.abs(Json.number(result.path("gap")))
            + rounding(Json.number(result.path("objective")), objective);
    return number(
        Double.isFinite(gap)
            ? BigDecimal.valueOf(gap).round(new MathContext(2, RoundingMode.UP)).doubleValue()
            : gap,
        2);
  }

  /** With the objective to at least this many digits. */
  public static String of(JsonNode result, int digits) {
    String objective = objective(result, digits);
    double gap = Json.number(result.path("gap"));
    double violation = Json.number(result.path("maxViolation"));
    boolean constrained = result.path("constraintCount").asLong() > 0;
    String standing =
        "The best point found has objective "
            + objective
            + (Double.isNaN(gap)
                ? ", and no bound on the optimum was proved"
                : ", which is " + gap(result, digits) + " from the proved bound" + within(result))
            + (violation > 0 ? ". It breaks a constraint by " + number(violation, 2) + "." : ".");
    if (result.has("unconstrainedError") && ResultFile.status(result) != Status.INFEASIBLE) {
      return underRates(result);
    }
    return switch (ResultFile.status(result)) {
      case OPTIMAL ->
          "The answer is optimal. Its objective, "
              + objective
              + ", is proved to be within "
              + gap(result, digits)
              + " of the best possible"
              + (result.has("terms") ? " with the terms that were chosen" : "")
              + within(result)
              + (constrained ? ", and it meets every constraint to within the tolerance." : ".");
      case UNBOUNDED ->
          "No best answer exists: from the feasible point in solution.csv, the objective improves without end along the direction in ray.csv. Add the bound or the constraint that is missing.";
      case FEASIBLE ->
          "The answer meets every constraint. Its objective, "
              + objective
              + ", is proved to be within "
              + gap(result, digits)
              + " of the best possible.";
      case INFEASIBLE ->
          "No answer exists: the constraints conflict"
              + radius(result)
              + ". Relax one of those listed.";
      case LIMIT ->
          "The solver reached a limit before it could prove an answer. "
              + standing
              + " "
              + result.path("reason").asText("Raise the limit, or go on with solver.warm-start.");
      case STALLED ->
          "The solver stopped making progress before it could prove an answer. "
              + standing
              + " "
              + result
                  .path("reason")
                  .asText("A looser solver.tolerance or a stronger regulariser may help.");
      case SAMPLED ->
          "The problem is known only through samples, so nothing is proved. The objective is about "
              + objective
              + ", and the optimum lies between "
              + number(Json.number(result.at("/confidence/low")), 6)
              + " and "
              + number(Json.number(result.at("/confidence/high")), 6)
              + " with "
              + number(100 * Json.number(result.at("/confidence/level")), 3)
              + "% confidence.";
      case FAILED -> "The run failed.";
    };
  }

  private static String within(JsonNode result) {
    double radius = Json.number(result.path("radius"));
    return Double.isNaN(radius)
        ? ""
        : " among all points within a radius of "
            + number(radius, 2)
            + ", over 100 times its own norm";
  }

  private static String underRates(JsonNode result) {
    Status status = ResultFile.status(result);
    String achieved = achieved(result);
    String reason = result.has("reason") ? " " + result.get("reason").asText() : "";
    if (status != Status.FEASIBLE) {
      return (status == Status.LIMIT
              ? "The solver reached a limit before it found a model that meets"
              : "No model was found that meets")
          + " every constraint"
          + (result.has("confidence") ? " with the stated confidence." : ".")
          + reason
          + " The nearest model is written."
          + achieved;
    }
    return (result.path("constraintCount").asLong() > 0 || !result.has("aim")
            ? "The model meets every constraint, with the rates counted on all "
            : "The model's decisions are counted on all ")
        + result.at("/data/rows").asLong()
        + " training rows."
        + ConfidenceSummary.claim(result)
        + achieved
        + reason;
  }

  /** The objective beside the plain fit's, as a sentence that begins with a space. */
  private static String achieved(JsonNode result) {
    String objective = number(Json.number(result.path("objective")), 4);
    if (!result.has("aim")) {
      return " Its error rate is "
          + objective
          + ", against "
          + number(Json.number(result.path("unconstrainedError")), 4)
          + " without the rate constraints.";
    }
    return " Its "
        + result.at("/aim/name").asText()
        + " is "
        + objective
        + (ResultFile.status(result) == Status.FEASIBLE
            ? ", the "
                + (result.at("/aim/maximized").asBoolean() ? "highest" : "lowest")
                + " that was found"
            : "")
        + ". The plain fit, which minimises the loss and ignores any bound on a rate, has "
        + number(Json.number(result.path("unconstrainedObjective")), 4)
        + ".";
  }

  /** Only a result of format 1's first release can have a radius. */
  private static String radius(JsonNode result) {
    double radius = Json.number(result.at("/conflict/radius"));
    return Double.isNaN(radius)
        ? ""
        : ", as is proved for every point of norm up to " + number(radius, 2);
  }

  /** A model's main metrics on its validation rows; empty if it has none. */
  public static Optional<String> heldOut(JsonNode result) {
    JsonNode rows = result.at("/validation/groups/0");
    return Optional.of(
            (rows.has("meanDeviance")
                    ? Stream.of("devianceExplained", "actualOverExpected")
                    : Stream.of("accuracy", "auc", "rmse", "r2"))
                .filter(name -> rows.path(name).isNumber())
                .map(
                    name ->
                        (name.length() > "rmse".length()
                                ? name.replaceAll("(?=[A-Z])", " ").toLowerCase(Locale.ROOT)
                                : name.toUpperCase(Locale.ROOT))
                            + " "
                            + number(rows.get(name).asDouble(), 4))
                .collect(Collectors.joining(", ")))
        .filter(metrics -> !metrics.isEmpty() && ResultFile.status(result) != Status.INFEASIBLE)
        .map(
            metrics ->
                "on "
                    + rows.path("rows").asLong()
                    + " validation rows: "
                    + (result.has("aim")
                        ? result.at("/aim/name").asText()
                            + " "
                            + number(Json.number(result.at("/validation/objective")), 4)
                            + ", "
                        : "")
                    + metrics
                    + missedOnValidation(result).stream()
                        .limit(MAX_NAMED)
                        .map(miss -> "; " + miss)
                        .collect(Collectors.joining()));
  }

  public static String cost(JsonNode result) {
    return String.format(
            Locale.ROOT,
            "%d iterations, %s passes, %d rounds; %.1f s to load and %.1f s to solve",
            result.path("iterations").asLong(),
            number(result.path("passes").asDouble(), 4),
            result.path("rounds").asLong(),
            result.at("/seconds/load").asDouble(),
            result.at("/seconds/solve").asDouble())
        + (result.has("plainModel")
            ? "; "
                + number(result.at("/plainModel/passes").asDouble(), 4)
                + " more passes for the plain model"
            : "");
  }

  /**
   * The bounds on rates that do not hold on the validation rows, in words. One with no value does
   * not.
   */
  public static List<String> missedOnValidation(JsonNode result) {
    return result.at("/validation/constraints").findParents("bound").stream()
        .filter(
            rate ->
                rate.path("value").isNull()
                    || (rate.path("side").asText().equals("at-most") ? 1 : -1)
                            * (Json.number(rate.get("value")) - Json.number(rate.get("bound")))
                        > 0)
        .map(
            rate ->
                rate.path("name").asText()
                    + " is "
                    + (rate.path("value").isNull()
                        ? "undefined"
                        : number(rate.get("value").asDouble(), 4))
                    + ", and misses "
                    + number(rate.get("bound").asDouble(), 4))
        .toList();
  }
}
