package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import io.ipds.output.report.ReportTable;
import io.ipds.problems.learning.model.LinearModel;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Lays out a model's {@link GroupReport}s for result.json and for the report. The first must be
 * that of all rows.
 */
public final class GroupTables {
  private static final int MAX_SHOWN = 60;
  private static final int MAX_CLASSES_SHOWN = 30;
  private static final Map<String, String> ABBREVIATIONS =
      Map.of("auc", "AUC", "rmse", "RMSE", "mae", "MAE", "r2", "R\u00b2");

  /** The measures whose bars are shares of 1. */
  private static final Set<String> SHARES =
      Set.of(
          "accuracy",
          "selectionRate",
          "truePositiveRate",
          "falsePositiveRate",
          "auc",
          "precision",
          "recall",
          "r2",
          "devianceExplained",
          "coverage");

  private GroupTables() {}

  /** The group's loss, score and rates, by their names in result.json. */
  private static Map<String, Double> measures(GroupReport group) {
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("loss", group.loss());
    measures.put("meanScore", group.meanScore());
    measures.putAll(group.rates());
    return measures;
  }

  /** Results of format version 1 may have been written without metrics. */
  public static void addTo(ObjectNode json, List<GroupReport> groups, boolean withMetrics) {
    ArrayNode list = json.putArray("groups");
    for (GroupReport group : groups) {
      ObjectNode entry =
          list.addObject()
              .put("name", group.name())
              .put("rows", group.rows())
              .put("weight", group.weight());
      measures(group).forEach((name, value) -> Json.put(entry, name, value));
      if (withMetrics) {
        group.metrics().forEach(entry::put);
        if (!group.confusion().isEmpty()) {
          entry.set("confusion", Json.tree(group.confusion()));
        }
      }
    }
  }

  /** {@code suffix} ends each title. */
  static Stream<ReportTable> tables(String suffix, List<GroupReport> groups, LinearModel model) {
    return Stream.of(
        table(
            "Groups" + suffix,
            groups,
            group -> {
              Map<String, Double> values =
                  new LinkedHashMap<>(Map.of("rows", (double) group.rows()));
              values.putAll(measures(group));
              return values;
            }),
        table("Metrics" + suffix, groups, GroupReport::metrics),
        confusion("Confusion matrix" + suffix, groups.get(0).confusion(), model));
  }

  private static ReportTable table(
      String title, List<GroupReport> groups, Function<GroupReport, Map<String, Double>> values) {
    boolean cut = groups.size() > MAX_SHOWN;
    List<GroupReport> shown =
        cut
            ? groups.stream()
                .sorted(Comparator.comparingDouble(group -> -group.loss()))
                .limit(MAX_SHOWN)
                .toList()
            : groups;
    List<String> fields = List.copyOf(values.apply(groups.get(0)).keySet());
    List<ReportTable.Line> lines =
        shown.stream()
            .map(
                group ->
                    new ReportTable.Line(
                        group.name(),
                        Doubles.of(
                            fields.size(),
                            j -> values.apply(group).getOrDefault(fields.get(j), Double.NaN))))
            .toList();
    return new ReportTable(
        title,
        cut ? "These have the highest loss. result.json lists all " + groups.size() + "." : "",
        Stream.concat(Stream.of("Group"), fields.stream().map(GroupTables::words)).toList(),
        lines,
        Doubles.of(fields.size(), j -> SHARES.contains(fields.get(j)) ? 1 : largest(lines, j)));
  }

  /** It has no lines for a regression, or for too many classes. */
  private static ReportTable confusion(String title, List<List<Double>> matrix, LinearModel model) {
    int size = matrix.size() > MAX_CLASSES_SHOWN ? 0 : matrix.size();
    List<String> names =
        size == 0
            ? List.of()
            : model.loss().hasClassScores()
                ? model.classes()
                : List.of(model.classOf(false), model.classOf(true));
    List<ReportTable.Line> lines =
        IntStream.range(0, size)
            .mapToObj(k -> new ReportTable.Line(names.get(k), Doubles.of(size, matrix.get(k)::get)))
            .toList();
    double largest = IntStream.range(0, size).mapToDouble(j -> largest(lines, j)).max().orElse(0);
    return new ReportTable(
        title,
        "The weight of the rows of each true class, by the class that the model predicts.",
        Stream.concat(Stream.of("True class"), names.stream()).toList(),
        lines,
        Doubles.filled(size, largest));
  }

  private static double largest(List<ReportTable.Line> lines, int column) {
    return lines.stream()
        .mapToDouble(line -> Math.abs(line.values()[column]))
        .filter(Double::isFinite)
        .max()
        .orElse(0);
  }

  private static String words(String field) {
    return ABBREVIATIONS.getOrDefault(
        field,
        Character.toUpperCase(field.charAt(0))
            + field.substring(1).replaceAll("([A-Z])", " $1").toLowerCase(Locale.ROOT));
  }
}
