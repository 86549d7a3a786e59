package io.ipds.problems.learning.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.evaluation.GroupSums;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.rates.CountedRates;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;

/**
 * How one model does on the training rows, or on the validation rows.
 *
 * @param name "training" or "validation"
 * @param groups the list of that name in result.json, whose first entry is of all rows
 * @param constraints those on rows, and for the written model's training rows those on coefficients
 *     too
 */
public record Evaluation(
    String name,
    JsonNode groups,
    GroupTotals allRows,
    List<ConstraintValue> constraints,
    CountedRates counted) {
  String title() {
    return StringUtils.capitalize(name);
  }

  long rows() {
    return groups.at("/0/rows").asLong();
  }

  /** A metric of all rows, by its name in result.json; NaN if they have none. */
  double metric(String field) {
    return Json.number(groups.path(0).path(field));
  }

  /** The constraint here that has the name and the bound of this one. */
  Optional<ConstraintValue> counterpart(ConstraintValue other) {
    return constraints.stream()
        .filter(
            own ->
                own.name().equals(other.name())
                    && own.atMost() == other.atMost()
                    && own.bound() == other.bound())
        .findFirst();
  }

  /** The groups of one {@code by} list, by their keys. */
  Map<String, GroupSums> breakdown(int grouping) {
    return grouping < allRows.breakdowns().size()
        ? allRows.breakdowns().get(grouping).groups()
        : Map.of();
  }
}
