package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.problems.ConstraintValue;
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
import java.util.List;
import java.util.Map;

/**
 * How a model does on the training rows or on the validation rows, for result.json and the report.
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
      ArrayNode list =
          breakdowns.addObject().<ObjectNode>set("by", Json.tree(by)).putArray("groups");
      allRows()
          .breakdowns()
          .get(k)
          .groups()
          .forEach(
              (key, sums) ->
                  addIntervals(list.addObject().put("name", Selection.groupName(by, key)), sums));
    }
  }

  private void addIntervals(ObjectNode group, GroupSums sums) {
    group.put("rows", sums.rows());
    for (GroupMeasure measure : GroupMeasure.of(spec.loss())) {
      Estimate estimate = measure.estimate().apply(sums);
      Json.put(
          Json.put(
              Json.put(group.putObject(measure.field()), "value", estimate.value()),
              "low",
              estimate.low()),
          "high",
          estimate.high());
    }
  }

  /** Adds {@code validation}. Its rates are counted as in training, and need not hold. */
  void addAsValidationTo(ObjectNode result) {
    ObjectNode json =
        result
            .putObject("validation")
            .put("rows", data.statistics().rows())
            .put("droppedRows", data.statistics().dropped());
    ArrayNode rates =
        ResultFile.constraints(new CountedRates(spec, data.groups(spec), totals).report(Map.of()));
    if (!rates.isEmpty()) {
      rates.forEach(entry -> ((ObjectNode) entry).remove("multiplier"));
      json.set("constraints", rates);
    }
    addTo(json);
  }

  /** With the constraints on rows, as these rows give them. */
  Evaluation evaluation(String name) {
    return evaluation(name, LearningSolver.constraintsOnRows(spec, data.groups(spec), totals));
  }

  Evaluation evaluation(String name, List<ConstraintValue> constraints) {
    return new Evaluation(name, groups(), allRows(), constraints);
  }
}
