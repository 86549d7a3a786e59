package io.ipds.output.report;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A table of a report.
 *
 * @param caption may be empty
 */
public record Grid(String caption, List<String> header, List<List<Entry>> rows) {
  /** A report lists about this many rows of one table at the most. */
  public static final int MAX_ROWS = 30;

  /** A name and its value. */
  public record Line(String name, double value) {}

  /** The few lines that are largest in size, with a signed bar for each. */
  public static Grid ofLargest(String names, String values, Stream<Line> lines) {
    List<Line> top =
        lines
            .sorted(Comparator.comparingDouble(line -> -Math.abs(line.value())))
            .limit(MAX_ROWS)
            .toList();
    double largest = top.isEmpty() ? 0 : Math.abs(top.get(0).value());
    return new Grid(
        "",
        List.of(names, values, ""),
        top.stream()
            .map(
                line ->
                    List.of(
                        Entry.text(line.name()),
                        Entry.number(line.value()),
                        Entry.bar(line.value(), largest)))
            .toList());
  }

  String html() {
    if (rows.isEmpty()) {
      return "";
    }
    StringBuilder html = new StringBuilder("<div class=\"wide\"><table>");
    html.append(caption.isEmpty() ? "" : Html.element("caption", caption)).append("<thead><tr>");
    for (int j = 0; j < header.size(); j++) {
      html.append(rows.get(0).get(j).isNumeric() ? "<th class=\"number\">" : "<th>")
          .append(Html.escaped(header.get(j)))
          .append("</th>");
    }
    html.append("</tr></thead>\n");
    rows.forEach(
        row ->
            html.append(
                row.stream().map(Entry::html).collect(Collectors.joining("", "<tr>", "</tr>\n"))));
    return html.append("</table></div>\n").toString();
  }
}
