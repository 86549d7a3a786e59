package io.ipds.problems.learning;

import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.GroupTotals;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** How a finished model does on each group. */
public final class GroupReports {
  private GroupReports() {}

  /** All rows first, then each distinct group of the objective and the constraints. */
  public static List<GroupReport> of(
      LearningSpec spec, GroupIndex groups, List<GroupTotals> totals) {
    List<Selection> selections = spec.selections();
    Map<String, GroupReport> reports = new LinkedHashMap<>();
    for (int turn = 0; turn < selections.size(); turn++) {
      int k = Math.floorMod(turn - 1, selections.size());
      for (int g = groups.first(k); g < groups.first(k + 1); g++) {
        String name = selections.get(k).describe(groups.values(g));
        GroupTotals own = totals.get(g);
        reports.putIfAbsent(
            name,
            new GroupReport(
                name,
                groups.rows(g),
                groups.weight(g),
                own.mean(RowFunction.LOSS).value(),
                own.mean(RowFunction.SCORE).value(),
                spec.loss().classifies() ? own.rates() : Map.of()));
      }
    }
    return List.copyOf(reports.values());
  }
}
