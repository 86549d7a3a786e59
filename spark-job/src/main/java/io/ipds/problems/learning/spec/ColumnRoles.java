package io.ipds.problems.learning.spec;

import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.solver.Refusal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The columns of a learning job, as the job names them.
 *
 * @param features empty for all columns but the label, the weight and the offset
 * @param exclude columns that are no features, though selections may use them
 * @param categorical numeric columns whose values are codes
 */
public record ColumnRoles(
    String label,
    Optional<String> positive,
    Optional<String> weight,
    Optional<Offset> offset,
    List<String> features,
    List<String> exclude,
    List<String> categorical) {
  /** From the columns that the keys offset and exposure name. */
  public static Optional<Offset> offset(Optional<String> offset, Optional<String> exposure) {
    if (offset.isPresent() && exposure.isPresent()) {
      throw new Refusal(
          "there is both an offset and an exposure: keep one, and add the other's part to its column");
    }
    return offset
        .map(column -> new Offset(column, false))
        .or(() -> exposure.map(column -> new Offset(column, true)));
  }

  /** Refuses a key that the spec has no use for, or a column that it lacks. */
  public void requireSuits(LearningSpec spec) {
    if (spec.weightsAreCounts() && weight.isEmpty()) {
      throw new Refusal(
          "weight-is-count says what the weights mean, but there are none: name their column with weight, or remove it");
    }
    Loss loss = spec.loss();
    if (loss.hasClassScores() && (positive.isPresent() || offset.isPresent())) {
      throw LearningKeys.needsOneScore(offset.map(Offset::key).orElse("positive"));
    }
    if (positive.isPresent() && !loss.classifies()) {
      throw new Refusal(
          "positive names a class, but loss = "
              + loss.name()
              + " is for regression: remove one of them");
    }
  }

  public ColumnRoles withFeatures(List<String> others) {
    return new ColumnRoles(label, positive, weight, offset, others, exclude, categorical);
  }

  public ColumnRoles alsoExcluding(Collection<String> columns) {
    List<String> all = Stream.concat(exclude.stream(), columns.stream()).toList();
    return new ColumnRoles(label, positive, weight, offset, features, all, categorical);
  }
}
