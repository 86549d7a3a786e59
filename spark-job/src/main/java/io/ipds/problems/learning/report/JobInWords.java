package io.ipds.problems.learning.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.output.ResultSummary;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Grid;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.problems.learning.spec.Splines;
import io.ipds.problems.learning.spec.Terms;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.Stream;

/** A learning job in plain sentences. */
final class JobInWords {
  private static final int MAX_NAMED = 12;

  private JobInWords() {}

  /** What was fitted, to which data, and with what aim. */
  static String fitted(LearningSpec spec, LearningResult fit, JsonNode result) {
    LinearModel model = fit.model();
    JsonNode job = result.path("job");
    String label = job.path("label").asText();
    List<String> excluded = Json.strings(job.path("exclude"));
    long dropped = result.at("/data/droppedRows").asLong();
    return (model.features().inputs().declared().stream()
                .anyMatch(term -> term instanceof Spline || term instanceof Pair)
            ? "An additive"
            : "A linear")
        + " model with the "
        + spec.loss().name()
        + " loss"
        + (spec.hasIntercept() ? "" : " and no intercept")
        + (fit.data().statistics().hasProportions()
            ? " predicts the proportion " + label + ", and its rates and accuracy count trials"
            : spec.loss().labels() == LabelCoding.SIGN
                ? " selects the rows that it expects to have " + label + " = " + model.classOf(true)
                : " predicts "
                    + (spec.loss().hasClassScores()
                        ? "which of " + model.scores() + " classes of " + label + " a row has"
                        : label))
        + ". It uses "
        + listed(model.features().inputs().columns())
        + (excluded.isEmpty()
            ? ""
            : ". It does not use "
                + listed(excluded)
                + ", for which other columns may still stand in")
        + ". It was fitted to "
        + Digits.count(result.at("/data/rows").asLong())
        + " rows"
        + Findings.source(result, "data")
        + (job.has("exposure") ? ", with " + job.get("exposure").asText() + " as the exposure" : "")
        + (job.has("offset") ? ", with " + job.get("offset").asText() + " as an offset" : "")
        + (job.has("weight") ? ", weighted by " + job.get("weight").asText() : "")
        + ", for "
        + aim(spec, job.path("objective"))
        + "."
        + (dropped > 0
            ? " " + Digits.count(dropped) + " rows with an empty cell were dropped."
            : "")
        + (result.has("validation")
            ? " Another "
                + Digits.count(result.at("/validation/rows").asLong())
                + " rows"
                + Findings.source(result, "validation")
                + " were held out to validate it."
            : "");
  }

  /** What trial fits decided, given result.json's {@code terms}; empty if there were none. */
  static String choiceOfTerms(LearningSpec spec, JsonNode trials) {
    if (trials.isMissingNode()) {
      return "";
    }
    Terms terms = spec.terms();
    return "Its "
        + (terms.auto() ? "terms" : terms.searchesPairs() ? "pairs" : "pairs' grids")
        + " and their penalties"
        + (terms.choosesL2()
            ? ", with l2 = " + ResultSummary.number(trials.path("l2").asDouble(), 3) + ","
            : "")
        + " were chosen from the data, by trial fits on "
        + Digits.count(trials.path("sampleRows").asLong())
        + " of the training rows. What is proved holds for that choice, and not for every other that could be made.";
  }

  private static String listed(List<String> names) {
    if (names.size() > MAX_NAMED) {
      return String.join(", ", names.subList(0, MAX_NAMED - 1))
          + " and "
          + Digits.count(names.size() - MAX_NAMED + 1L)
          + " more columns";
    }
    return names.size() < 2
        ? names.stream().findFirst().orElse("no column")
        : String.join(", ", names.subList(0, names.size() - 1))
            + " and "
            + names.get(names.size() - 1);
  }

  private static String aim(LearningSpec spec, JsonNode objective) {
    String aim =
        switch (objective.path("type").asText()) {
          case "worst-group" ->
              "the least mean loss in the worst group of " + listed(spec.objective().by());
          case "cvar" ->
              "the least mean loss on the worst "
                  + Digits.percent(objective.path("tail").asDouble())
                  + " of the rows";
          case "kl", "chi-square" -> "the least loss when the worst rows are given more weight";
          case "rate" ->
              (spec.aim().maximizes() ? "the highest " : "the lowest ") + spec.aim().noun();
          case "cost" ->
              "the lowest mean cost, where a false positive costs "
                  + cost(objective.path("false-positive"))
                  + " and a false negative "
                  + cost(objective.path("false-negative"));
          default -> spec.rates().isEmpty() ? "the least mean loss" : "the fewest errors";
        };
    return aim + where(spec.objective());
  }

  private static String cost(JsonNode stated) {
    return stated.isNumber() ? Digits.of(stated.asDouble()) : "the row's " + stated.asText();
  }

  private static String where(Selection rows) {
    return rows.where().map(condition -> ", among the rows where " + condition).orElse("");
  }

  private static String inEachGroup(Selection rows) {
    return (rows.by().isEmpty() ? "" : " in each group of " + listed(rows.by()))
        + where(rows)
        + ".";
  }

  /** One sentence for each constraint of the job. */
  static List<String> constraints(LearningSpec spec) {
    return Stream.of(
            spec.rates().stream().map(JobInWords::rate),
            spec.constraints().stream()
                .map(
                    constraint ->
                        (constraint.type().isGap()
                                ? "The mean score must be within "
                                    + Digits.of(constraint.atMost())
                                    + " of the overall one"
                                : "The mean loss must be at most " + Digits.of(constraint.atMost()))
                            + inEachGroup(constraint.rows())),
            monotone(spec)
                .map(
                    curve ->
                        "More of "
                            + curve.feature()
                            + " must never "
                            + (curve.direction() > 0 ? "lower" : "raise")
                            + " the score."),
            spec.bounds().stream()
                .filter(bound -> monotone(spec).noneMatch(curve -> curve.key().equals(bound.key())))
                .map(
                    bound ->
                        "The coefficient of "
                            + bound.feature()
                            + bound.level().map(level -> " = " + level).orElse("")
                            + " must be "
                            + range(bound.atLeast(), bound.atMost(), Digits::of)
                            + "."))
        .flatMap(sentences -> sentences)
        .limit(Grid.MAX_ROWS)
        .toList();
  }

  static Stream<Splines.Spline> monotone(LearningSpec spec) {
    return spec.terms().splines().listed().stream().filter(curve -> curve.direction() != 0);
  }

  private static String rate(RateConstraint rule) {
    String rate = rule.rate().noun();
    String groups = " between the groups of " + listed(rule.rows().by());
    return switch (rule.type()) {
      case RATE ->
          "The "
              + rate
              + " must be "
              + range(rule.atLeast(), rule.atMost(), share -> Digits.of(100 * share) + "%")
              + inEachGroup(rule.rows());
      case GAP ->
          "The "
              + rate
              + " may differ by at most "
              + Digits.of(100 * rule.atMost())
              + " percentage points"
              + groups
              + where(rule.rows())
              + ".";
      case RATIO ->
          "The lowest "
              + rate
              + " of any group of "
              + listed(rule.rows().by())
              + " must be at least "
              + Digits.of(100 * rule.atLeast())
              + "% of the highest"
              + where(rule.rows())
              + ".";
    };
  }

  private static String range(double atLeast, double atMost, DoubleFunction<String> print) {
    if (Double.isFinite(atLeast) && Double.isFinite(atMost)) {
      return "from " + print.apply(atLeast) + " to " + print.apply(atMost);
    }
    return Double.isFinite(atLeast)
        ? "at least " + print.apply(atLeast)
        : "at most " + print.apply(atMost);
  }
}
