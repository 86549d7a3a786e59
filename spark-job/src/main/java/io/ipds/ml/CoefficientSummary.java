package io.ipds.ml;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.inference.Coefficient;
import io.ipds.problems.learning.inference.CoefficientTable;
import io.ipds.problems.learning.inference.Inference;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The table of coefficients.csv. It is empty unless the Param standardErrors is set.
 *
 * @param notes what the standard errors mean, or why some or all are missing
 */
public record CoefficientSummary(List<Line> lines, List<String> notes) implements Serializable {
  static final CoefficientSummary NONE = new CoefficientSummary(List.of(), List.of());

  /**
   * A line of the table, with its columns. A number that does not exist is NaN.
   *
   * @param level null for a number
   */
  public record Line(
      String feature,
      @Nullable String level,
      double from,
      double to,
      double value,
      double standardError,
      double pValue,
      double low,
      double high,
      double relativity)
      implements Serializable {}

  static CoefficientSummary of(Inference inference) {
    return new CoefficientSummary(
        inference
            .asked()
            .map(table -> table.rows().map(row -> line(row, table.hasRelativities())).toList())
            .orElse(List.of()),
        inference.notes());
  }

  private static Line line(CoefficientTable.Row row, boolean hasRelativity) {
    Feature feature = row.feature();
    Coefficient own = row.coefficient();
    return new Line(
        feature.name(),
        feature.level().orElse(null),
        row.from(),
        row.to(),
        own.value(),
        own.standardError(),
        own.pValue(),
        own.low(),
        own.high(),
        hasRelativity ? Math.exp(own.value()) : Double.NaN);
  }

  /** Adds {@code standardErrors}, if they were asked for. */
  void addTo(ObjectNode summary) {
    if (notes.isEmpty()) {
      return;
    }
    ObjectNode json = summary.putObject("standardErrors").set("notes", Json.tree(notes));
    ArrayNode table = json.putArray("table");
    for (Line line : lines) {
      ObjectNode entry =
          table.addObject().put("feature", line.feature()).put("level", line.level());
      Json.put(entry, "from", line.from());
      Json.put(entry, "to", line.to());
      Json.put(entry, "value", line.value());
      Json.put(entry, "standard_error", line.standardError());
      Json.put(entry, "p_value", line.pValue());
      Json.put(entry, "low", line.low());
      Json.put(entry, "high", line.high());
      if (!Double.isNaN(line.relativity())) {
        Json.put(entry, "relativity", line.relativity());
      }
    }
  }
}
