package io.ipds.problems.learning.load;

import io.ipds.data.Names;
import io.ipds.data.Table;
import io.ipds.data.text.Dates;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Splines;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Loads a table under {@code terms = auto}: dates become numbers, and identifiers are left out of
 * the default features.
 *
 * <p>The first rows cannot show an identifier, since a table that is sorted by day begins with each
 * shop once. So all rows are judged, and the table is read again if that changes its columns.
 */
final class ColumnChoice {
  private final Table table;
  private final ColumnRoles roles;

  /** The columns that the job names as features in some key, which are never left out. */
  private final List<String> named = new ArrayList<>();

  private final Set<String> dates = new HashSet<>();
  private boolean hasSeenFirstRows;

  /** By column: what it looks like, and what to do about that. */
  private final Map<String, String> leftOut = new LinkedHashMap<>();

  ColumnChoice(Table table, ColumnRoles roles, List<LearningSpec> specs) {
    this.table = table;
    this.roles = roles;
    named.addAll(roles.features());
    named.addAll(roles.categorical());
    for (LearningSpec spec : specs) {
      spec.terms().splines().listed().stream().map(Splines.Spline::feature).forEach(named::add);
      spec.terms().pairs().forEach(named::addAll);
      spec.bounds().forEach(bound -> named.add(bound.feature()));
    }
  }

  ScannedTable scan(LoadPlan plan, LearningData.Options options, Listener listener) {
    while (true) {
      ResolvedColumns columns =
          new ResolvedColumns(
              table,
              roles.alsoExcluding(leftOut.keySet()),
              plan,
              Optional.empty(),
              this::datesAmong);
      List<String> warnings = new ArrayList<>();
      ScannedTable scanned;
      try {
        scanned = ScannedTable.of(columns, options, warnings::add);
      } catch (Refusal refusal) {
        leaveOut(
            withTooManyLevels(columns.features, refusal),
            "it has over " + DataStatistics.MAX_LEVELS + " values",
            "To use it, merge its rare values; listing it in exclude ends this warning, and the data loads sooner");
        continue;
      }
      if (scanned
          .blocks()
          .loading(() -> findsLateDates(scanned.statistics()) || findsIdentifiers(scanned))) {
        scanned.blocks().close();
        continue;
      }
      leftOut.forEach(
          (column, why) -> listener.warn("column '" + Names.brief(column) + "' " + why));
      warnings.forEach(listener::warn);
      unlistedText(scanned.statistics())
          .filter(column -> DataWarnings.areDates(levels(scanned.statistics(), column)))
          .forEach(
              column ->
                  listener.warn(
                      "column '"
                          + Names.brief(column)
                          + "' "
                          + unreadDates(scanned.statistics(), column)
                          + ". Each of its values gets a coefficient; list it in categorical if that is meant"));
      return scanned;
    }
  }

  private List<String> datesAmong(List<String> features) {
    if (!hasSeenFirstRows) {
      dates.addAll(DateColumns.among(features, table));
      hasSeenFirstRows = true;
    }
    return features.stream().filter(dates::contains).toList();
  }

  /** The feature that the refusal is about, if leaving it out is the remedy. Else it is thrown. */
  private String withTooManyLevels(List<String> features, Refusal refusal) {
    return features.stream()
        .filter(
            name ->
                String.valueOf(refusal.getMessage()).startsWith(EarlyLimits.tooManyLevels(name)))
        .filter(name -> Names.find(name, named).isEmpty() && features.size() > 1)
        .findFirst()
        .orElseThrow(() -> refusal);
  }

  /** Those of a column that is empty in the first rows. */
  private boolean findsLateDates(DataStatistics statistics) {
    return dates.addAll(
        unlistedText(statistics)
            .filter(column -> Dates.areMost(levels(statistics, column)))
            .toList());
  }

  /**
   * If all features look like identifiers, they stay: a table of totals has one row for each zone.
   */
  private boolean findsIdentifiers(ScannedTable scanned) {
    if (!roles.features().isEmpty()) {
      return false;
    }
    DataStatistics statistics = scanned.statistics();
    Map<String, String> found = Identifiers.of(scanned.blocks(), statistics);
    found.keySet().removeIf(column -> Names.find(column, named).isPresent());
    if (found.size() == statistics.inputs().columns().size()) {
      return false;
    }
    found.forEach(
        (column, reason) -> {
          if (statistics.inputs().text().contains(column)
              && DataWarnings.areDates(levels(statistics, column))) {
            leftOut.put(
                column, unreadDates(statistics, column) + ". It is left out, since " + reason);
          } else {
            leaveOut(
                column,
                reason,
                "To keep it, list it in features with the others; listing it in exclude ends this warning");
          }
        });
    return !found.isEmpty();
  }

  private void leaveOut(String column, String reason, String remedy) {
    leftOut.put(column, "looks like an identifier, and is left out: " + reason + ". " + remedy);
  }

  /** The text features that are not listed in categorical. */
  private Stream<String> unlistedText(DataStatistics statistics) {
    return statistics.inputs().text().stream()
        .filter(column -> Names.find(column, roles.categorical()).isEmpty());
  }

  private static Set<String> levels(DataStatistics statistics, String column) {
    return statistics.levels(statistics.inputs().text().indexOf(column));
  }

  private static String unreadDates(DataStatistics statistics, String column) {
    return "looks like dates, such as '"
        + Names.brief(Collections.min(levels(statistics, column)))
        + "', in a form that is not read, since the order of day, month and year is never guessed: write them as 2024-03-01";
  }
}
