package io.ipds.output.report;

import io.ipds.output.PathTable;
import io.ipds.output.ResultSummary;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Lays out the report of a path. */
public final class PathReport {
  private PathReport() {}

  public static String of(PathTable path) {
    Html html =
        new Html()
            .raw(Report.HEAD)
            .raw("<header class=\"" + (path.exitCode() == 0 ? "optimal" : "") + "\">")
            .element("h1", "Path")
            .element(
                "p",
                "The job was solved for "
                    + path.points().size()
                    + " values of "
                    + path.key()
                    + ", in "
                    + ResultSummary.number(path.passes(), 4)
                    + " passes. Each value's folder has its own answer and report.")
            .raw("</header>\n");
    List<String> columns = path.columns();
    html.element("h2", "Results")
        .table(
            Stream.concat(Stream.of(path.key(), "Status", "Folder"), columns.stream()).toList(),
            path.points().stream()
                .map(
                    point -> {
                      Map<String, Double> figures = point.figures();
                      return Stream.concat(
                              Stream.of(point.value(), point.status().label(), point.folder())
                                  .map(Html.Item::text),
                              columns.stream()
                                  .map(
                                      name ->
                                          Html.Item.number(figures.getOrDefault(name, Double.NaN))))
                          .toList();
                    })
                .toList());
    return html.raw("</body></html>\n").toString();
  }
}
