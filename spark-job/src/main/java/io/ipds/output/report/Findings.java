package io.ipds.output.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * What a kind of problem says in its report.
 *
 * @param description paragraphs on what was solved, on which data, and what came of it
 * @param miss a notice of the bounds that held-out rows miss, which comes before any warning
 */
public record Findings(
    String title, List<String> description, List<Section> sections, Optional<String> miss) {
  public Findings(String title, List<String> description, List<Section> sections) {
    this(title, description, sections, Optional.empty());
  }

  /** The largest variables of solution.csv. */
  public static Section ofSolution(IntFunction<String> names, double[] x) {
    return new Section("The answer")
        .text(
            x.length > Grid.MAX_ROWS
                ? "These are the largest variables. solution.csv has all "
                    + Digits.count(x.length)
                    + "."
                : "")
        .table(
            Grid.ofLargest(
                "Variable",
                "Value",
                IntStream.range(0, x.length).mapToObj(j -> new Grid.Line(names.apply(j), x[j]))));
  }

  /**
   * Where the table of a job's section is, such as " from loans.csv"; empty if it has no name that
   * a reader would know.
   */
  public static String source(JsonNode result, String section) {
    JsonNode keys = result.path("job").path(section);
    String name =
        keys.has("path")
            ? keys.get("path")
                .asText()
                .replaceFirst("/+$", "")
                .replaceFirst(".*/(?=[^/]*[^/*?]$)", "")
            : keys.path("table").asText();
    // The Python package gives a DataFrame a temporary name.
    return name.isEmpty() || name.matches("ipds_[a-z]+_[0-9a-f]{32}") ? "" : " from " + name;
  }
}
