package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import io.ipds.output.report.ReportTable;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Lays out a model's {@link GroupReport}s for result.json and for the report. */
final class GroupTables {
  private static final int MAX_SHOWN = 60;

  private GroupTables() {}

  /** The group's measures, by their names in result.json. */
  private static Map<String, Double> measures(GroupReport group) {
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("loss", group.loss());
    measures.put("meanScore", group.meanScore());
    measures.putAll(group.rates());
    return measures;
  }

  static void addTo(ObjectNode json, List<GroupReport> groups) {
    ArrayNode list = json.putArray("groups");
    for (GroupReport group : groups) {
      ObjectNode entry =
          list.addObject()
              .put("name", group.name())
              .put("rows", group.rows())
              .put("weight", group.weight());
      measures(group).forEach((name, value) -> Json.put(entry, name, value));
    }
  }

  /** The first group must be that of all rows, which has every measure. */
  static ReportTable table(String title, List<GroupReport> groups) {
    boolean cut = groups.size() > MAX_SHOWN;
    List<GroupReport> shown =
        cut
            ? groups.stream()
                .sorted(Comparator.comparingDouble(group -> -group.loss()))
                .limit(MAX_SHOWN)
                .toList()
            : groups;
    List<String> fields =
        Stream.concat(Stream.of("rows"), measures(groups.get(0)).keySet().stream()).toList();
    List<ReportTable.Line> lines = shown.stream().map(group -> line(group, fields)).toList();
    return new ReportTable(
        title,
        cut ? "These have the highest loss. result.json lists all " + groups.size() + "." : "",
        Stream.concat(Stream.of("Group"), fields.stream().map(GroupTables::words)).toList(),
        lines,
        Doubles.of(
            fields.size(),
            j -> groups.get(0).rates().containsKey(fields.get(j)) ? 1 : largest(lines, j)));
  }

  private static ReportTable.Line line(GroupReport group, List<String> fields) {
    Map<String, Double> values = measures(group);
    values.put("rows", (double) group.rows());
    return new ReportTable.Line(
        group.name(),
        Doubles.of(fields.size(), j -> values.getOrDefault(fields.get(j), Double.NaN)));
  }

  private static double largest(List<ReportTable.Line> lines, int column) {
    return lines.stream()
        .mapToDouble(line -> Math.abs(line.values()[column]))
        .filter(Double::isFinite)
        .max()
        .orElse(0);
  }

  private static String words(String field) {
    return Character.toUpperCase(field.charAt(0))
        + field.substring(1).replaceAll("([A-Z])", " $1").toLowerCase(Locale.ROOT);
  }
}
