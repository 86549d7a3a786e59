package io.ipds.output.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import io.ipds.solver.Progress;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Lays out report.html from result.json, the trace, and the problem's own tables. */
public final class Report {
  public static final String NAME = "report.html";

  private static final int MAX_ROWS = 60;

  static final String HEAD =
      """
      <!DOCTYPE html>
      <html lang="en"><head><meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <title>IPDS report</title><style>
      body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;max-width:60rem;margin:2rem auto;padding:0 1rem}
      header{border-left:6px solid #b7791f;background:#f6f7f9;padding:.2rem 1.2rem;overflow-wrap:anywhere}
      header.optimal,header.feasible{border-color:#22804a}header.infeasible,header.unbounded{border-color:#c0392b}
      h1{margin:.6rem 0 0;text-transform:capitalize}h2{margin:2rem 0 .3rem;font-size:1.2rem}
      .wide{overflow-x:auto}table{border-collapse:collapse;width:100%}
      th,td{text-align:left;padding:.25rem .6rem;border-bottom:1px solid #e1e4e8}td{overflow-wrap:anywhere}
      .n{text-align:right;font-variant-numeric:tabular-nums}
      td.n{white-space:nowrap;background:linear-gradient(#d5e5f7,#d5e5f7) no-repeat right/0 70%}
      pre{background:#f6f7f9;padding:1rem;overflow-x:auto}svg{width:100%;max-width:46rem;font-size:12px}
      .grid{stroke:#e1e4e8}.axis{fill:#59636e}.gap{fill:#1f6fc4}.violation{fill:#c2570c}
      polyline.gap{stroke:#1f6fc4}polyline.violation{stroke:#c2570c;stroke-dasharray:5 3}
      svg polyline[class]{fill:none;stroke-width:2}
      </style></head><body>
      """;

  private final Html html = new Html();
  private final JsonNode result;

  private Report(JsonNode result) {
    this.result = result;
  }

  public static String of(JsonNode result, List<Progress> trace, List<ReportTable> tables) {
    Report report = new Report(result);
    report.verdict();
    if (trace.stream().anyMatch(row -> Double.isFinite(row.gap()))) {
      report.progress(trace);
    }
    report.constraints();
    tables.forEach(report::table);
    report.time();
    report
        .html
        .element("h2", "The job")
        .raw("<details>")
        .element("summary", "With every default filled in")
        .element("pre", result.path("job").toPrettyString())
        .raw("</details>");
    return report.html.raw("</body></html>\n").toString();
  }

  /** Whether a page opens with this status. */
  public static boolean statesStatus(String page, Status status) {
    return page.contains("<h1>" + status.label() + "</h1>");
  }

  private void verdict() {
    String status = ResultFile.status(result).label();
    html.raw(HEAD + "<header class=\"" + status + "\">")
        .element("h1", status)
        .element("p", ResultSummary.of(result));
    if (result.has("conflict")) {
      html.list(Json.strings(result.at("/conflict/constraints")));
    }
    html.raw("</header>\n");
    if (!result.path("warnings").isEmpty()) {
      html.element("h2", "Warnings").list(Json.strings(result.path("warnings")));
    }
  }

  private void progress(List<Progress> trace) {
    html.element("h2", "Progress")
        .element(
            "p",
            "The gap is the distance between the objective and the proved bound, relative to the objective. Both lines follow the best point so far, and a 0 lies on the bottom edge.")
        .raw(TracePlot.of(trace));
  }

  private static List<JsonNode> rows(JsonNode array) {
    return IntStream.range(0, array.size()).mapToObj(array::get).toList();
  }

  private static double largest(List<JsonNode> rows, String field) {
    return rows.stream()
        .mapToDouble(row -> Math.abs(Json.number(row.path(field))))
        .filter(Double::isFinite)
        .max()
        .orElse(0);
  }

  private void constraints() {
    List<JsonNode> all = rows(result.path("constraints"));
    if (all.isEmpty()) {
      return;
    }
    long count = result.path("constraintCount").asLong();
    boolean priced = ResultFile.status(result) != Status.INFEASIBLE;
    html.element("h2", "Constraints")
        .element(
            "p",
            (priced
                    ? "A constraint's price is its multiplier: tightening the bound by a small amount worsens the objective by about the price times that amount. At a price of 0 the constraint costs nothing."
                    : "These are the values at the point that came nearest. With no answer, there are no prices.")
                + (count > Math.min(all.size(), MAX_ROWS)
                    ? " The tightest of " + count + " are shown."
                    : ""));
    double highestPrice = largest(all, "multiplier");
    html.table(
        List.of("Constraint", "Value", "Must be", "Bound", "Price"),
        all.stream()
            .limit(MAX_ROWS)
            .map(
                c ->
                    List.of(
                        Html.Item.text(c.path("name").asText()),
                        Html.Item.number(Json.number(c.path("value"))),
                        Html.Item.text(c.path("side").asText().replace('-', ' ')),
                        Html.Item.number(Json.number(c.path("bound"))),
                        Html.Item.bar(
                            priced ? Json.number(c.path("multiplier")) : Double.NaN, highestPrice)))
            .toList());
  }

  private void table(ReportTable table) {
    if (table.lines().isEmpty()) {
      return;
    }
    html.element("h2", table.title());
    if (!table.explanation().isEmpty()) {
      html.element("p", table.explanation());
    }
    html.table(
        table.header(), table.lines().stream().map(line -> cells(line, table.fullBars())).toList());
  }

  private static List<Html.Item> cells(ReportTable.Line line, double[] fullBars) {
    return Stream.concat(
            Stream.of(Html.Item.text(line.name())),
            IntStream.range(0, fullBars.length)
                .mapToObj(j -> Html.Item.bar(line.values()[j], fullBars[j])))
        .toList();
  }

  private void time() {
    Map<String, JsonNode> seconds = Json.fields(result.path("seconds"));
    double total = seconds.values().stream().mapToDouble(JsonNode::asDouble).sum();
    Map<String, String> names =
        Map.of("start", "Starting Spark", "load", "Loading the data", "solve", "Solving");
    html.element("h2", "Where the time went")
        .element(
            "p",
            ResultSummary.cost(result)
                + ". The oracles ran "
                + (result.path("placement").asText().equals("driver")
                    ? "inside the driver."
                    : "on the executors."))
        .table(
            List.of("Phase", "Seconds"),
            Stream.of("start", "load", "solve")
                .filter(seconds::containsKey)
                .map(
                    phase ->
                        List.of(
                            Html.Item.text(names.getOrDefault(phase, phase)),
                            Html.Item.bar(
                                Math.round(100 * result.path("seconds").path(phase).asDouble())
                                    / 100.0,
                                total)))
                .toList());
  }
}
