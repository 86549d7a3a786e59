package io.ipds.output.report;

import io.ipds.data.text.Numbers;
import io.ipds.output.Json;
import io.ipds.output.PathTable;
import io.ipds.output.ResultSummary;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** Lays out the report of a path: what each value of the key buys, and what it costs. */
public final class PathReport {
  /**
   * The figure of path.csv that best tells a reader how good an answer is: the objective under a
   * stated aim, and else the first of these that the answers have.
   */
  private static final List<String> QUALITIES = List.of("accuracy", "rmse", "objective");

  private static final String VALIDATION = "validation ";
  private static final int MAX_CONSTRAINT_PLOTS = 6;

  private final PathTable path;
  private final List<String> columns;
  private final String quality;

  /** What to call the objective: by the name of the aim, if all points state the same. */
  private final String aim;

  /** The constraints that path.csv has, and those of them whose bound is the path's value. */
  private final List<String> constraints;

  private final List<String> varied;

  private PathReport(PathTable path) {
    this.path = path;
    columns = path.columns();
    List<String> aims =
        path.points().stream()
            .map(point -> point.result().at("/aim/name").asText())
            .distinct()
            .toList();
    aim = aims.size() == 1 && !aims.get(0).isEmpty() ? aims.get(0) : "objective";
    quality =
        aim.equals("objective")
            ? QUALITIES.stream().filter(columns::contains).findFirst().orElseThrow()
            : "objective";
    constraints =
        path.points().stream()
            .flatMap(point -> point.result().path("constraints").findValuesAsText("name").stream())
            .distinct()
            .filter(columns::contains)
            .toList();
    varied = constraints.stream().filter(this::isVaried).toList();
  }

  public static String of(PathTable path) {
    PathReport report = new PathReport(path);
    String title =
        "The trade-off in " + (report.varied.size() == 1 ? report.varied.get(0) : path.key());
    long solved = path.points().stream().filter(PathReport::isSolved).count();
    long missing =
        path.points().stream()
            .filter(
                point ->
                    isSolved(point) && !ResultSummary.missedOnValidation(point.result()).isEmpty())
            .count();
    List<String> warnings =
        path.points().stream()
            .flatMap(point -> Json.strings(point.result().path("warnings")).stream())
            .distinct()
            .toList();

    return Html.page(
        title,
        Report.header(
                solved == 0 ? path.exitCode() : Math.min(1, path.exitCode()),
                !warnings.isEmpty() || missing > 0,
                "path",
                title,
                solved
                    + " of "
                    + path.points().size()
                    + " values have an answer that meets every constraint."
                    + (missing > 0
                        ? " On the validation rows, " + missing + " of them miss a bound on a rate."
                        : ""),
                List.of(
                    "The job was solved for each value of "
                        + path.key()
                        + ", on the data"
                        + Findings.source(path.points().get(0).result(), "data")
                        + ", in "
                        + Digits.of(path.passes())
                        + " passes. Each value's folder has its own answer and report, and path.csv has more figures."))
            + Report.cautions(warnings).html()
            + report.curves().html()
            + new Section("Results").table(report.table()).html());
  }

  private static boolean isSolved(PathTable.Point point) {
    return point.status().exitCode() == 0;
  }

  private static double valueOf(PathTable.Point point) {
    return Numbers.parse(point.value(), '.');
  }

  private String words(String figure) {
    return StringUtils.capitalize(
        figure.replaceFirst("objective$", aim).replace("auc", "AUC").replace("rmse", "RMSE"));
  }

  private Section curves() {
    List<Plot> plots = new ArrayList<>();
    plots.add(againstKey(words(quality), quality));

    if (!varied.isEmpty()) {
      plots.add(0, tradeOff());
    }
    constraints.stream()
        .limit(MAX_CONSTRAINT_PLOTS)
        .forEach(name -> plots.add(againstKey(name, name)));
    Section section = new Section("The curves");
    return path.points().stream()
            .noneMatch(point -> isSolved(point) && Double.isFinite(valueOf(point)))
        ? section
        : section
            .text("Each point is an answer that meets every constraint on the training rows.")
            .plots(plots);
  }

  /** Whether the path's values are this constraint's bounds. */
  private boolean isVaried(String constraint) {
    return path.key().startsWith("constraints[")
        && path.points().stream().allMatch(point -> boundsAtValue(point).contains(constraint));
  }

  private static List<String> boundsAtValue(PathTable.Point point) {
    return point.result().path("constraints").findParents("bound").stream()
        .filter(entry -> entry.get("bound").asDouble() == valueOf(point))
        .map(entry -> entry.path("name").asText())
        .toList();
  }

  /** The quality against what the varied constraint achieves in its worst group. */
  private Plot tradeOff() {
    Plot plot =
        new Plot(
            "The trade-off",
            varied.size() == 1 ? varied.get(0) : "the worst group's value",
            words(quality));
    for (String rows : List.of("", VALIDATION)) {
      plot.line(
          rows.isEmpty() ? "training" : "validation",
          line(
              point -> {
                Map<String, Double> figures = point.figures();
                DoubleSummaryStatistics values =
                    varied.stream()
                        .mapToDouble(name -> figures.getOrDefault(rows + name, Double.NaN))
                        .summaryStatistics();
                return path.key().endsWith("at-least") ? values.getMin() : values.getMax();
              },
              rows + quality));
    }
    return plot;
  }

  private Plot againstKey(String title, String figure) {
    return new Plot(title, path.key(), "")
        .line(
            columns.contains(VALIDATION + figure) ? "training" : "",
            line(PathReport::valueOf, figure))
        .line("validation", line(PathReport::valueOf, VALIDATION + figure))
        .withFittingScale();
  }

  /** In the order of the key's values. */
  private List<Plot.Point> line(ToDoubleFunction<PathTable.Point> x, String figure) {
    return path.points().stream()
        .filter(PathReport::isSolved)
        .sorted(Comparator.comparingDouble(PathReport::valueOf))
        .map(
            point ->
                new Plot.Point(
                    x.applyAsDouble(point), point.figures().getOrDefault(figure, Double.NaN)))
        .toList();
  }

  private static Entry onValidation(Map<String, Double> figures) {
    double misses = figures.getOrDefault(PathTable.MISSES, Double.NaN);
    return Double.isNaN(misses)
        ? Entry.number(misses)
        : Entry.verdict(misses == 0, misses == 0 ? "met" : Digits.of(misses) + " missed");
  }

  private Grid table() {
    List<String> shown =
        Stream.of(quality, varied.size() == 1 ? varied.get(0) : "auc")
            .flatMap(name -> Stream.of(name, VALIDATION + name))
            .filter(columns::contains)
            .toList();
    boolean isValidated = columns.contains(PathTable.MISSES);
    return new Grid(
        "",
        Stream.of(
                Stream.of("Value", "Status"),
                Stream.of("Bounds on validation").filter(title -> isValidated),
                shown.stream().map(this::words),
                Stream.of("Folder"))
            .flatMap(names -> names)
            .toList(),
        path.points().stream()
            .map(
                point -> {
                  Map<String, Double> figures = point.figures();
                  return Stream.of(
                          Stream.of(
                              Entry.text(point.value()),
                              Entry.verdict(isSolved(point), point.status().label())),
                          Stream.of(onValidation(figures)).filter(entry -> isValidated),
                          shown.stream()
                              .map(name -> Entry.number(figures.getOrDefault(name, Double.NaN))),
                          Stream.of(Entry.text(point.folder())))
                      .flatMap(entries -> entries)
                      .toList();
                })
            .toList());
  }
}
