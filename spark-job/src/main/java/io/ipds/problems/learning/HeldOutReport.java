package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.ResultFile;
import io.ipds.output.report.ReportTable;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rates.CountedRates;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.GroupTotals;
import io.ipds.problems.learning.spec.LearningSpec;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * How a model does on the validation data. The rates are counted there as in training, and need not
 * hold.
 */
record HeldOutReport(DataStatistics rows, List<GroupReport> groups, List<ConstraintValue> rates) {
  private static final int MAX_SHOWN = 60;

  /** Reads the held-out rows once. */
  static HeldOutReport of(
      LearningData heldOut, LearningSpec spec, LinearModel model, LearningData training) {
    List<GroupTotals> totals = heldOut.totals(spec, model, training);
    GroupIndex groups = heldOut.groups(spec);
    return new HeldOutReport(
        heldOut.statistics(),
        GroupReports.of(spec, model, groups, totals),
        new CountedRates(spec, groups, totals).report(Map.of()));
  }

  void addTo(ObjectNode result, boolean withMetrics) {
    ObjectNode json =
        result.putObject("validation").put("rows", rows.rows()).put("droppedRows", rows.dropped());
    if (!rates.isEmpty()) {
      ArrayNode list = ResultFile.constraints(rates);
      list.forEach(entry -> ((ObjectNode) entry).remove("multiplier"));
      json.set("constraints", list);
    }
    GroupTables.addTo(json, groups, withMetrics);
  }

  Stream<ReportTable> tables(LinearModel model) {
    return Stream.concat(
        Stream.of(
            new ReportTable(
                "Rates on the validation data",
                "The fit never saw these rows, so a rate that holds in training may miss its bound here.",
                List.of("Constraint", "Value", "Bound"),
                rates.stream()
                    .limit(MAX_SHOWN)
                    .map(
                        rate ->
                            new ReportTable.Line(
                                rate.name() + (rate.atMost() ? ", at most" : ", at least"),
                                new double[] {rate.value(), rate.bound()}))
                    .toList(),
                new double[] {1, 1})),
        GroupTables.tables(" of the validation data", groups, model));
  }
}
