package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.Metrics;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** How a finished model does on each group. */
public final class GroupReports {
  private GroupReports() {}

  /** All rows first, then each distinct group of the objective and the constraints. */
  public static List<GroupReport> of(
      LearningSpec spec, LinearModel model, GroupIndex groups, List<GroupTotals> totals) {
    List<Selection> selections = spec.selections();
    Map<String, GroupReport> reports = new LinkedHashMap<>();
    for (int turn = 0; turn < selections.size(); turn++) {
      int k = Math.floorMod(turn - 1, selections.size());
      for (int g = groups.first(k); g < groups.first(k + 1); g++) {
        String name = selections.get(k).describe(groups.values(g));
        GroupTotals own = totals.get(g);
        if (!reports.containsKey(name)) {
          Metrics metrics = own.metrics().orElseThrow();
          reports.put(
              name,
              new GroupReport(
                  name,
                  groups.rows(g),
                  groups.weight(g),
                  own.mean(RowFunction.LOSS).value(),
                  own.mean(RowFunction.SCORE).value(),
                  spec.loss().labels() == LabelCoding.SIGN ? own.rates() : Map.of(),
                  measures(metrics, own, model),
                  Arrays.stream(metrics.confusion(own))
                      .map(row -> Arrays.stream(row).boxed().toList())
                      .toList()));
        }
      }
    }
    return List.copyOf(reports.values());
  }

  /** As result.json lists them. */
  public static ArrayNode asJson(List<GroupReport> groups) {
    ArrayNode list = Json.object().arrayNode();
    for (GroupReport group : groups) {
      ObjectNode entry =
          list.addObject()
              .put("name", group.name())
              .put("rows", group.rows())
              .put("weight", group.weight());
      Json.put(Json.put(entry, "loss", group.loss()), "meanScore", group.meanScore());
      group.rates().forEach((name, value) -> Json.put(entry, name, value));
      group.metrics().forEach(entry::put);
      if (!group.confusion().isEmpty()) {
        entry.set("confusion", Json.tree(group.confusion()));
      }
    }
    return list;
  }

  private static Map<String, Double> measures(
      Metrics metrics, GroupTotals totals, LinearModel model) {
    Map<String, Double> measures = metrics.measures(totals, model::probability);
    if (model.loss().name().equals("logistic") && model.calibration() == null) {
      measures.put("logLoss", totals.mean(RowFunction.LOSS).value());
    }
    measures.values().removeIf(value -> !Double.isFinite(value));
    return measures;
  }
}
