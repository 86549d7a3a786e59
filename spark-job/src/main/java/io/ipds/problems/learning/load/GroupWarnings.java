package io.ipds.problems.learning.load;

import io.ipds.data.Names;
import io.ipds.data.where.WhereConditions;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.solver.Listener;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a user should hear about groups that do not work as they may think. */
record GroupWarnings(DataStatistics statistics, LoadPlan plan, Listener listener) {
  private static final int MAX_NAMED = 5;

  /**
   * Groups are too small from this many on, if they have fewer than the second number of rows on
   * average.
   */
  private static final int MANY_GROUPS = 20;

  private static final int FEW_ROWS = 3;

  /** {@code columns} are all those of the table. */
  void of(LearningSpec spec, List<String> columns) {
    for (int k = 0; k < plan.selections().size(); k++) {
      if (!plan.selections().get(k).by().isEmpty()) {
        ofTinyGroups(k);
        ofUnselectedGroups(k, columns);
      }
    }
    comparedColumns(spec)
        .flatMap(name -> Names.find(name, statistics.inputs().columns()).stream())
        .distinct()
        .forEach(
            name ->
                listener.warn(
                    "column '"
                        + Names.brief(name)
                        + "' makes the groups of a fairness constraint, and is a feature too, so two rows that differ only in it can get different scores. If the model must not see it, list it in exclude"));
  }

  private static Stream<String> comparedColumns(LearningSpec spec) {
    return Stream.concat(
            spec.constraints().stream()
                .filter(constraint -> constraint.type().isGap())
                .map(LearningSpec.GroupConstraint::rows),
            spec.rates().stream().filter(RateConstraint::comparesGroups).map(RateConstraint::rows))
        .flatMap(rows -> rows.by().stream());
  }

  private void ofTinyGroups(int selection) {
    int groups = statistics.groupCount(selection);
    long rows = statistics.selectedRows(selection);
    if (groups >= MANY_GROUPS && rows < (long) FEW_ROWS * groups) {
      listener.warn(
          plan.keys().get(selection)
              + ".by makes "
              + groups
              + " groups of "
              + rows
              + " rows, which is nearly a group for each row: group by a column with few values, or cut a number into bands first");
    }
  }

  private void ofUnselectedGroups(int selection, List<String> columns) {
    Selection rows = plan.selections().get(selection);
    // A condition on nothing but the by columns is meant to leave groups out.
    if (WhereConditions.mentioned(rows.where().orElse(""), columns).stream()
        .allMatch(name -> Names.find(name, rows.by()).isPresent())) {
      return;
    }
    List<String> missed =
        statistics.unselectedGroups(selection, plan.groupings().indexOf(rows.by()));
    if (!missed.isEmpty()) {
      listener.warn(
          plan.keys().get(selection)
              + ".where selects no row of "
              + (missed.size() == 1 ? "the group " : "the groups ")
              + missed.stream()
                  .limit(MAX_NAMED)
                  .map(key -> Names.brief(Selection.groupName(rows.by(), key)))
                  .collect(Collectors.joining("; "))
              + (missed.size() > MAX_NAMED ? "; and more" : "")
              + ", so nothing holds the model there: widen the condition, or merge the groups");
    }
  }
}
