package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.data.text.CellText;
import io.ipds.solver.Status;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The results of a path side by side, as path.csv has them. */
public record PathTable(String key, List<Point> points) {
  public static final String NAME = "path.csv";

  /** The column that counts the bounds on rates that are missed on the validation rows. */
  public static final String MISSES = "validation misses";

  private static final List<String> OF_SOLVE =
      List.of("objective", "lowerBound", "upperBound", "gap", "maxViolation", "passes");
  private static final List<String> OF_MODEL =
      List.of("loss", "accuracy", "auc", "logLoss", "rmse", "mae", "r2", "devianceExplained");
  private static final int MAX_CONSTRAINTS = 20;

  /** One value, with the name of its output folder and that folder's result.json. */
  public record Point(String value, String folder, JsonNode result) {
    public Status status() {
      return ResultFile.status(result);
    }

    /** By column. An infeasible or unbounded job has no answer, and so only its cost. */
    public Map<String, Double> figures() {
      Map<String, Double> figures = new LinkedHashMap<>();
      OF_SOLVE.forEach(name -> figures.put(name, Json.number(result.path(name))));
      figures.put("validation objective", Json.number(result.at("/validation/objective")));
      addModel("", result, figures);
      addModel("validation ", result.path("validation"), figures);
      if (result.path("validation").has("constraints")) {
        figures.put(MISSES, (double) ResultSummary.missedOnValidation(result).size());
      }
      figures
          .entrySet()
          .removeIf(
              figure ->
                  Double.isNaN(figure.getValue())
                      || (status().exitCode() == Status.INFEASIBLE.exitCode()
                          && !figure.getKey().equals("passes")));
      return figures;
    }

    private static void addModel(String prefix, JsonNode rows, Map<String, Double> figures) {
      OF_MODEL.forEach(
          name -> figures.put(prefix + name, Json.number(rows.at("/groups/0/" + name))));
      if (rows.path("constraints").size() <= MAX_CONSTRAINTS) {
        rows.path("constraints")
            .forEach(
                constraint ->
                    figures.put(
                        prefix + constraint.path("name").asText(),
                        Json.number(constraint.path("value"))));
      }
    }
  }

  /** The figures that any point has. */
  public List<String> columns() {
    return Stream.concat(
            Stream.of("objective"),
            points.stream().flatMap(point -> point.figures().keySet().stream()))
        .distinct()
        .toList();
  }

  /** The highest of the solves' exit codes. */
  public int exitCode() {
    return points.stream().mapToInt(point -> point.status().exitCode()).max().orElseThrow();
  }

  public double passes() {
    return points.stream().mapToDouble(point -> point.result().path("passes").asDouble()).sum();
  }

  public void write(Folder folder, CellText text) {
    List<String> columns = columns();
    CsvFile.write(
        folder,
        NAME,
        text,
        Stream.concat(Stream.of("value", "status", "folder"), columns.stream()).toList(),
        points.stream()
            .map(
                point -> {
                  Map<String, Double> figures = point.figures();
                  return Stream.<Object>concat(
                          Stream.of(point.value(), point.status().label(), point.folder()),
                          columns.stream().map(name -> figures.getOrDefault(name, Double.NaN)))
                      .toList();
                }));
  }
}
