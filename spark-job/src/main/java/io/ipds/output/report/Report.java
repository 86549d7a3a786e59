package io.ipds.output.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.ConfidenceSummary;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import io.ipds.solver.Progress;
import io.ipds.solver.Status;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * Lays out report.html: the verdict and the warnings, then the problem's own findings, and last the
 * solver's work.
 */
public final class Report {
  public static final String NAME = "report.html";

  /** A smaller gap or violation is drawn as this. */
  private static final double FLOOR = 1e-12;

  private Report() {}

  public static String of(JsonNode result, List<Progress> trace, Findings findings) {
    Status status = ResultFile.status(result);
    List<String> warnings =
        Stream.concat(
                findings.miss().stream(),
                Notices.folded(Json.strings(result.path("warnings"))).stream())
            .toList();

    return Html.page(
        findings.title(),
        header(
                status.exitCode(),
                !warnings.isEmpty(),
                status.label(),
                findings.title(),
                verdict(result) + toCheck(warnings.size()),
                findings.description())
            + Stream.of(
                    Stream.of(
                        cautions(warnings),
                        new Section("The constraints that conflict")
                            .list(Json.strings(result.at("/conflict/constraints")))),
                    findings.sections().stream(),
                    Stream.of(solver(result, trace)))
                .flatMap(sections -> sections)
                .map(Section::html)
                .collect(Collectors.joining()));
  }

  /** It is green only if the run succeeded and left no doubt. */
  static String header(
      int exitCode,
      boolean isInDoubt,
      String status,
      String title,
      String verdict,
      List<String> description) {
    String tone =
        exitCode == Status.INFEASIBLE.exitCode()
            ? "bad"
            : exitCode == 0 && !isInDoubt ? "good" : "doubtful";
    return "<header class=\""
        + tone
        + "\">"
        + statusLine(status)
        + Html.element("h1", title)
        + "<p class=\"verdict\">"
        + Html.escaped(verdict)
        + "</p>\n"
        + description.stream()
            .filter(paragraph -> !paragraph.isEmpty())
            .map(paragraph -> Html.element("p", paragraph))
            .collect(Collectors.joining())
        + "</header>\n";
  }

  static Section cautions(List<String> warnings) {
    Section section = new Section("Check these first");
    for (String warning : warnings) { // A key or a file name keeps its spelling.
      section.caution(
          (warning.matches("(?s)[a-z]+ .*") ? StringUtils.capitalize(warning) : warning)
              + (warning.endsWith(".") ? "" : "."));
    }
    return section;
  }

  private static String statusLine(String status) {
    return "<p class=\"status\">" + Html.escaped(status) + "</p>\n";
  }

  /** Whether a page opens with this status. Earlier releases had it as the page's heading. */
  public static boolean statesStatus(String page, Status status) {
    return page.contains(statusLine(status.label()))
        || (!page.contains("<p class=\"status\">")
            && page.contains("<h1>" + status.label() + "</h1>"));
  }

  private static String verdict(JsonNode result) {
    String holds =
        result.path("constraintCount").asLong() > 0
            ? "Every constraint holds"
                + (result.has("validation") ? " on the training rows" : "")
                + ", and the"
            : "The";
    return switch (ResultFile.status(result)) {
      case OPTIMAL ->
          holds
              + " answer is proved to be the best for the stated objective"
              + (result.has("terms") ? " with the terms that were chosen" : "")
              + (Double.isNaN(Json.number(result.path("radius")))
                  ? "."
                  : ", among all points up to 100 times its own size. Nothing is proved of larger ones.");
      case FEASIBLE ->
          result.path("gap").isNumber()
              ? ResultSummary.of(result, Digits.USUAL)
              : (result.path("constraintCount").asLong() > 0 || !result.has("aim")
                      ? "Every constraint holds, counted on every training row."
                      : "This is the best model that the search found.")
                  + " A better model may exist."
                  + ConfidenceSummary.claim(result);
      default -> ResultSummary.of(result, Digits.USUAL);
    };
  }

  private static String toCheck(int warnings) {
    return warnings == 0
        ? ""
        : warnings == 1
            ? " But read the warning below."
            : " But read the " + warnings + " warnings below.";
  }

  private static Section solver(JsonNode result, List<Progress> trace) {
    Section section =
        new Section("How it was solved")
            .text(
                ResultFile.status(result).exitCode() == 0
                    ? ResultSummary.of(result, Digits.USUAL)
                    : "")
            .text(
                "It took "
                    + ResultSummary.cost(result)
                    + ", "
                    + (result.path("placement").asText().equals("driver")
                        ? "inside the driver"
                        : "on the executors")
                    + ". A pass reads every row once, and a round is one Spark job. It ran on IPDS "
                    + result.at("/versions/ipds").asText()
                    + (result.at("/seconds/start").asDouble() > 0
                            || result.path("rounds").asLong() > 0
                        ? " and Spark " + result.at("/versions/spark").asText()
                        : "")
                    + ".");
    if (trace.stream().anyMatch(row -> Double.isFinite(row.gap()))) {
      Plot plot =
          new Plot("Progress", "passes over the data", "of the best point so far")
              .withLogarithmicHeight()
              .line(
                  "gap to the proved bound, over the objective",
                  points(trace, Progress::relativeGap));
      if (trace.stream().anyMatch(row -> row.violation() > FLOOR)) {
        plot.line("largest violation", points(trace, Progress::violation));
      }
      section.plots(List.of(plot));
    }
    return section.folded(
        "The job, with every default filled in", result.path("job").toPrettyString());
  }

  private static List<Plot.Point> points(List<Progress> trace, ToDoubleFunction<Progress> value) {
    return trace.stream()
        .map(row -> new Plot.Point(row.passes(), Math.max(FLOOR, value.applyAsDouble(row))))
        .toList();
  }
}
