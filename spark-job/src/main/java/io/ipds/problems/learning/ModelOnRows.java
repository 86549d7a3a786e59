package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.evaluation.Disparity;
import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.evaluation.GroupSums;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rates.CountedRates;
import io.ipds.problems.learning.report.Evaluation;
import io.ipds.problems.learning.report.GroupMeasure;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * How a model does on the training rows, on the validation rows or on new ones, for result.json and
 * the report.
 */
record ModelOnRows(
    LearningData data, LearningSpec spec, List<GroupTotals> totals, ArrayNode groups) {
  static ModelOnRows of(
      LearningData data, LearningSpec spec, LinearModel model, List<GroupTotals> totals) {
    return new ModelOnRows(
        data,
        spec,
        totals,
        GroupReports.asJson(GroupReports.of(spec, model, data.groups(spec), totals)));
  }

  /** Reads the rows once. */
  static ModelOnRows read(
      LearningData data, LearningSpec spec, LinearModel model, LearningData training) {
    return of(data, spec, model, data.totals(spec, model, training));
  }

  private GroupTotals allRows() {
    return totals.get(totals.size() - 1);
  }

  /** Adds {@code groups} and {@code breakdowns}. */
  void addTo(ObjectNode json) {
    json.set("groups", groups());
    ArrayNode breakdowns = json.putArray("breakdowns");
    for (int k = 0; k < allRows().breakdowns().size(); k++) {
      List<String> by = data.groupings().get(k);
      Map<String, GroupSums> sums = allRows().breakdowns().get(k).groups();
      ObjectNode breakdown = breakdowns.addObject().set("by", Json.tree(by));
      ArrayNode list = breakdown.putArray("groups");
      sums.forEach(
          (key, own) ->
              addIntervals(list.addObject().put("name", Selection.groupName(by, key)), own));
      addDisparities(breakdown, sums.values());
    }
  }

  private void addIntervals(ObjectNode group, GroupSums sums) {
    group.put("rows", sums.rows());
    for (GroupMeasure measure : GroupMeasure.of(spec.loss())) {
      put(group, measure.field(), measure.estimate().apply(sums));
    }
  }

  private void addDisparities(ObjectNode breakdown, Collection<GroupSums> sums) {
    for (GroupMeasure measure : GroupMeasure.of(spec.loss())) {
      if (measure.isRate()) {
        Disparity disparity = Disparity.of(sums.stream().map(measure.estimate()).toList());
        put(breakdown.withObject("/gaps"), measure.field(), disparity.gap());
        put(breakdown.withObject("/ratios"), measure.field(), disparity.ratio());
      }
    }
  }

  private static void put(ObjectNode into, String field, Estimate estimate) {
    putInterval(Json.put(into.putObject(field), "value", estimate.value()), estimate);
  }

  private static void putInterval(ObjectNode into, Estimate estimate) {
    Json.put(Json.put(into, "low", estimate.low()), "high", estimate.high());
  }

  /** Gives those of result.json's constraints that are on rates their intervals. */
  ArrayNode withIntervals(ArrayNode constraints) {
    CountedRates counted = counted();
    constraints.forEach(
        entry ->
            counted
                .estimate(entry.path("name").asText())
                .ifPresent(estimate -> putInterval((ObjectNode) entry, estimate)));
    return constraints;
  }

  private CountedRates counted() {
    return new CountedRates(spec, data.groups(spec), totals);
  }

  /** Adds {@code aim}, which says what the objective is, if the job states one. */
  void addAimTo(ObjectNode json) {
    if (spec.aim().isStated()) {
      json.putObject("aim").put("name", spec.aim().noun()).put("maximized", spec.aim().maximizes());
    }
  }

  /** Adds {@code validation}. Its rates are counted as in training, and need not hold. */
  void addAsValidationTo(ObjectNode result) {
    ObjectNode json =
        result
            .putObject("validation")
            .put("rows", data.statistics().inputRows())
            .put("droppedRows", data.statistics().dropped());
    CountedRates counted = counted();
    if (spec.aim().isStated()) {
      Json.put(json, "objective", counted.aimValue());
    }
    ArrayNode rates = ResultFile.constraints(counted.report(Map.of()));
    if (!rates.isEmpty()) {
      rates.forEach(entry -> ((ObjectNode) entry).remove("multiplier"));
      json.set("constraints", withIntervals(rates));
    }
    addTo(json);
  }

  /** Adds the metrics, and the value of a stated aim. */
  void addAsNewRowsTo(ObjectNode result) {
    if (spec.aim().isStated()) {
      Json.put(result, "objective", counted().aimValue());
    }
    addAimTo(result);
    addTo(result);
  }

  /** With the constraints on rows, as these rows give them. */
  Evaluation evaluation(String name) {
    return evaluation(name, LearningSolver.constraintsOnRows(spec, data.groups(spec), totals));
  }

  Evaluation evaluation(String name, List<ConstraintValue> constraints) {
    return new Evaluation(name, groups(), allRows(), constraints, counted());
  }
}
