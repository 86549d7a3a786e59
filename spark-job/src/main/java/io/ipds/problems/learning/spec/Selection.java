package io.ipds.problems.learning.spec;

import io.ipds.problems.learning.rows.GroupIndex;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The rows that a Spark SQL condition keeps, in one group for each value of the {@code by} columns.
 */
public record Selection(Optional<String> where, List<String> by) {
  public static final Selection ALL = new Selection(Optional.empty(), List.of());

  /** For instance "where y = 'yes', sex = Male". */
  public String describe(List<String> values) {
    List<String> parts = new ArrayList<>();
    where.ifPresent(condition -> parts.add("where " + condition));
    for (int k = 0; k < by.size(); k++) {
      parts.add(by.get(k) + " = " + values.get(k));
    }
    return parts.isEmpty() ? "all rows" : String.join(", ", parts);
  }

  /** The name of the group of all rows that has this key under these columns. */
  public static String groupName(List<String> by, String key) {
    return new Selection(Optional.empty(), by).describe(GroupIndex.valuesOf(key));
  }
}
