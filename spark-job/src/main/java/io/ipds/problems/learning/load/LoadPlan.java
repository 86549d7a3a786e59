package io.ipds.problems.learning.load;

import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What one scan of a table must prepare, so that each of some specs can be solved on it.
 *
 * @param loss the one whose coding of labels serves them all
 * @param selections each distinct one, since a row's groups are found while it is loaded
 * @param keys where a job first states each selection, for messages
 * @param sortsByLabel whether rows of one label should be adjacent, which makes counting rates
 *     quick
 * @param newRows present if the rows are to be evaluated and not fitted
 */
record LoadPlan(
    Loss loss,
    List<Selection> selections,
    List<String> keys,
    boolean sortsByLabel,
    boolean hasSplines,
    CostColumns costs,
    Optional<ForNewRows> newRows) {
  /**
   * What a table of new rows lacks.
   *
   * @param unread the selections that name a column which it does not have. They select no row
   */
  record ForNewRows(boolean hasLabel, Set<Selection> unread) {}

  /** For rows that are to be fitted, or that validate a fit. */
  LoadPlan(
      Loss loss,
      List<Selection> selections,
      List<String> keys,
      boolean sortsByLabel,
      boolean hasSplines,
      CostColumns costs) {
    this(loss, selections, keys, sortsByLabel, hasSplines, costs, Optional.empty());
  }

  LoadPlan with(ForNewRows lacks) {
    return new LoadPlan(
        loss, selections, keys, sortsByLabel, hasSplines, costs, Optional.of(lacks));
  }

  boolean hasLabel() {
    return newRows.map(ForNewRows::hasLabel).orElse(true);
  }

  boolean reads(Selection selection) {
    return newRows.map(lacks -> !lacks.unread().contains(selection)).orElse(true);
  }

  static LoadPlan of(List<LearningSpec> specs) {
    List<Loss> losses = specs.stream().map(LearningSpec::loss).toList();
    Loss strictest =
        losses.stream()
            .filter(loss -> losses.stream().allMatch(other -> loss.labels().serves(other.labels())))
            .findFirst()
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "one load cannot serve both classifiers and regressions"));
    Map<Selection, String> keys = new LinkedHashMap<>();
    for (LearningSpec spec : specs) {
      keys.putIfAbsent(spec.objective(), "objective");
      spec.constraints()
          .forEach(constraint -> keys.putIfAbsent(constraint.rows(), constraint.key()));
      spec.rates().forEach(rate -> keys.putIfAbsent(rate.rows(), rate.key()));
    }
    keys.putIfAbsent(Selection.ALL, "data");
    return new LoadPlan(
        strictest,
        List.copyOf(keys.keySet()),
        List.copyOf(keys.values()),
        specs.stream().anyMatch(LearningSpec::countsDecisions),
        specs.stream()
            .anyMatch(
                spec -> spec.terms().needTrials() || !spec.terms().splines().listed().isEmpty()),
        specs.stream()
            .filter(LearningSpec::countsDecisions)
            .map(spec -> CostColumns.of(spec.aim()))
            .findFirst()
            .orElse(CostColumns.NONE));
  }

  /** Each distinct {@code by} list. */
  List<List<String>> groupings() {
    return selections.stream()
        .filter(this::reads)
        .map(Selection::by)
        .filter(by -> !by.isEmpty())
        .distinct()
        .toList();
  }

  boolean serves(LearningSpec spec) {
    return loss.labels().serves(spec.loss().labels())
        && selections.containsAll(spec.selections())
        && (!spec.countsDecisions() || costs.equals(CostColumns.of(spec.aim())));
  }

  /**
   * The number here of each of the spec's selections. The spec need not be one that was planned
   * for.
   */
  int[] selectionsOf(LearningSpec spec) {
    if (!serves(spec)) {
      throw new IllegalArgumentException(
          "the data was not loaded with this spec's labels and selections");
    }
    return spec.selections().stream().mapToInt(selections::indexOf).toArray();
  }
}
