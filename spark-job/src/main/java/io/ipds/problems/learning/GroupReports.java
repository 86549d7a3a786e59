package io.ipds.problems.learning;

import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.GroupScores;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Scores a finished model by group. */
public final class GroupReports {
  private GroupReports() {}

  /** All rows first, then each distinct group of the objective and the constraints. */
  public static List<GroupReport> of(TrainingSet data, LearningSpec spec, double[] x) {
    double[][] sums =
        data.blocks().reduce("score the groups", GroupScores.at(data.layout(), spec.loss(), x));
    GroupIndex groups = data.groups();
    List<Selection> selections = spec.selections();
    Map<String, GroupReport> reports = new LinkedHashMap<>();
    for (int turn = 0; turn < selections.size(); turn++) {
      int k = Math.floorMod(turn - 1, selections.size());
      for (int g = groups.first(k); g < groups.first(k + 1); g++) {
        String name = selections.get(k).describe(groups.values(g));
        double weight = groups.weight(g);
        reports.putIfAbsent(
            name,
            new GroupReport(
                name,
                groups.rows(g),
                weight,
                sums[g][GroupScores.LOSS] / weight,
                sums[g][GroupScores.SCORE] / weight,
                spec.loss().classifies() ? rates(sums[g], weight) : Map.of()));
      }
    }
    return List.copyOf(reports.values());
  }

  private static Map<String, Double> rates(double[] sums, double weight) {
    double positive = sums[GroupScores.POSITIVE];
    double hits = sums[GroupScores.TRUE_POSITIVE];
    double falseAlarms = sums[GroupScores.SELECTED] - hits;
    Map<String, Double> rates = new LinkedHashMap<>();
    rates.put("accuracy", 1 - (positive - hits + falseAlarms) / weight);
    rates.put("selectionRate", sums[GroupScores.SELECTED] / weight);
    if (positive > 0) {
      rates.put("truePositiveRate", hits / positive);
    }
    if (weight - positive > 1e-12 * weight) {
      rates.put("falsePositiveRate", falseAlarms / (weight - positive));
    }
    return rates;
  }
}
