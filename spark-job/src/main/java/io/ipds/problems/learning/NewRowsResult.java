package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.output.Json;
import io.ipds.output.report.EvaluationPage;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.drift.Drift;
import io.ipds.problems.learning.drift.Shift;
import io.ipds.problems.learning.load.NewRows;
import io.ipds.problems.learning.model.Distribution;
import io.ipds.problems.learning.monitor.Conclusion;
import io.ipds.problems.learning.monitor.ConstraintCheck;
import io.ipds.problems.learning.monitor.Verdict;
import io.ipds.problems.learning.report.NewRowsFindings;
import io.ipds.solver.Listener;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** All that {@code evaluate} finds on loaded rows, as result.json and as a report. */
final class NewRowsResult {
  /** Of more verdicts than this, the worst are listed. */
  private static final int MAX_VERDICTS = 200;

  private static final int MAX_NAMED = 3;

  private final SolvedModel solved;
  private final NewRows rows;
  private final List<Verdict> verdicts;
  private final Conclusion conclusion;
  private final Optional<ModelOnRows> labelled;
  private final List<Shift> features;
  private final Optional<Shift> output;

  NewRowsResult(SolvedModel solved, NewRows rows, Listener listener) {
    this.solved = solved;
    this.rows = rows;
    ConstraintCheck check =
        new ConstraintCheck(
            rows, solved.settings(), solved.result().path("groups").findValuesAsText("name"));
    verdicts = check.verdicts();
    conclusion = solved.hasJob() ? Conclusion.of(verdicts) : Conclusion.WITHOUT_JOB;
    new NewRowsWarnings(solved, rows, listener).report();
    check.warningOfNewGroups().ifPresent(listener::warn);
    labelled =
        rows.labelled()
            .map(part -> ModelOnRows.of(part.data(), rows.spec(), solved.model(), part.totals()));
    Optional<Drift> drift =
        solved
            .profile()
            .map(
                profile ->
                    new Drift(
                        profile,
                        solved.model().features(),
                        rows.blocks(),
                        rows.statistics(),
                        rows.spec().weightsAreCounts()));
    features = drift.map(Drift::features).orElse(List.of());
    output =
        drift.flatMap(own -> rows.scored().map(part -> own.ofOutput(part.blocks(), part.model())));
  }

  void addTo(ObjectNode result) {
    result
        .put("status", conclusion.status())
        .put("summary", conclusion.sentence() + " " + driftInBrief())
        .put("rows", rows.statistics().inputRows())
        .put("droppedRows", rows.statistics().dropped())
        .put("scoredRows", rows.scored().map(NewRows.Part::rows).orElse(0L))
        .put("labelledRows", rows.labelled().map(NewRows.Part::rows).orElse(0L))
        .put("constraintCount", verdicts.size());
    result
        .putArray("constraints")
        .addAll(verdicts.stream().limit(MAX_VERDICTS).map(NewRowsResult::stored).toList());
    result.put("driftMeasured", solved.profile().isPresent());
    result.putArray("drift").addAll(features.stream().map(NewRowsResult::stored).toList());
    output.ifPresent(
        shift ->
            result
                .putObject("outputDrift")
                .put("of", shift.name())
                .put("psi", shift.psi())
                .put("byChance", shift.byChance())
                .put("shifted", shift.isNotable()));
    labelled.ifPresent(own -> own.addAsNewRowsTo(result));
  }

  private static ObjectNode stored(Verdict verdict) {
    ConstraintValue constraint = verdict.constraint();
    ObjectNode entry = Json.object().put("key", verdict.key()).put("name", constraint.name());
    Json.put(
        Json.put(Json.put(entry, "value", constraint.value()), "low", verdict.estimate().low()),
        "high",
        verdict.estimate().high());
    entry
        .put("bound", constraint.bound())
        .put("side", constraint.atMost() ? "at-most" : "at-least")
        .put("verdict", verdict.kind().label());
    return verdict.reason().isEmpty() ? entry : entry.put("reason", verdict.reason());
  }

  private static ObjectNode stored(Shift shift) {
    Distribution now = shift.now();
    return Json.object()
        .put("feature", shift.name())
        .put("psi", shift.psi())
        .put("byChance", shift.byChance())
        .put("shifted", shift.isNotable())
        .put("emptyShare", now.shares()[now.binOfEmptyCells()])
        .put("unseenShare", now.isText() ? now.shares()[now.binOfUnseenLevels()] : 0);
  }

  private List<String> shifted() {
    return Stream.concat(
            features.stream().filter(Shift::isNotable).map(shift -> Names.brief(shift.name())),
            output.stream().filter(Shift::isNotable).map(shift -> "the model's " + shift.name()))
        .toList();
  }

  private String driftInBrief() {
    if (solved.profile().isEmpty()) {
      return "Drift is not measured, since the model is from an earlier release.";
    }
    List<String> shifted = shifted();
    return shifted.isEmpty()
        ? "No drift stands out."
        : "There is drift in "
            + shifted.stream().limit(MAX_NAMED).collect(Collectors.joining(", "))
            + (shifted.size() > MAX_NAMED
                ? " and " + (shifted.size() - MAX_NAMED) + " more."
                : ".");
  }

  /** {@code result} is the whole of result.json. */
  String report(JsonNode result) {
    return EvaluationPage.of(
        result,
        conclusion.isMissed(),
        !conclusion.isClear() || !shifted().isEmpty(),
        new NewRowsFindings(
                solved.model(),
                solved.result(),
                rows,
                verdicts,
                labelled.map(own -> own.evaluation("new")),
                features,
                output)
            .of(result));
  }
}
