package io.ipds.problems.learning.spec;

import java.util.List;
import java.util.Optional;

/**
 * The columns of a learning job, as the job names them.
 *
 * @param features empty for all columns but the label and the weight
 * @param exclude columns that are no features, though selections may use them
 * @param categorical numeric columns whose values are codes
 */
public record ColumnRoles(
    String label,
    Optional<String> positive,
    Optional<String> weight,
    List<String> features,
    List<String> exclude,
    List<String> categorical) {}
