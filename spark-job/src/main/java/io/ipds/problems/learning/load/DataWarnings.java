package io.ipds.problems.learning.load;

import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.solver.Listener;
import java.text.Normalizer;
import java.util.Collection;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** What a user should hear about training data that is accepted, but may not be what they meant. */
public final class DataWarnings {
  private static final Pattern DATE =
      Pattern.compile("\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}.*|\\d{1,2}[-/.]\\d{1,2}[-/.]\\d{2,4}.*");
  private static final Pattern IDENTIFIER =
      Pattern.compile("(?i:(.*[_ .-])?(id|uuid|key|index)|_c0|unnamed: 0|timestamp)|.*[a-z]I[Dd]");

  private static final int MAX_COMPARED = 10_000;

  private DataWarnings() {}

  static void ofCells(DataStatistics statistics, Source.Missing missing, Listener listener) {
    for (int j = 0; j < statistics.inputs().text().size(); j++) {
      ofNearLevels(statistics.inputs().text().get(j), statistics.levels(j), listener);
    }
    for (String name : statistics.nearlyConstant()) {
      listener.warn(
          "column '"
              + name
              + "' varies only in its last digits, as rounding does, so it is taken as constant and gets coefficient 0");
    }
    if (statistics.dropped() > 0) {
      listener.warn(
          "dropped "
              + statistics.dropped()
              + " of "
              + statistics.rowsRead()
              + " rows for an empty cell, as data.missing = drop asks");
    }
    for (int j = 0; j < statistics.inputs().numeric().size(); j++) {
      long empty = statistics.emptyCells(j);
      if (empty > 0 && missing != Source.Missing.TERM) {
        listener.warn(
            "column '"
                + statistics.inputs().numeric().get(j)
                + "': "
                + empty
                + " empty cell(s) take the column's mean");
      }
      ofHugeCells(statistics.inputs().numeric().get(j), statistics.numeric(j), listener);
    }
  }

  /** Standardising by such cells, or fitting them, leaves the column no say in any other row. */
  private static void ofHugeCells(String column, Moments cells, Listener listener) {
    if (cells.isDwarfedByItsRange()) {
      double huge = cells.max() >= -cells.min() ? cells.max() : cells.min();
      listener.warn(
          "column '"
              + column
              + "' holds "
              + ResultSummary.number(huge, 15)
              + ", which dwarfs its other values, so the model may make no use of those. If that stands for a missing value, leave such cells empty");
    }
  }

  /** Levels are kept as they are spelled, so a slip of the keyboard makes a level of its own. */
  private static void ofNearLevels(String column, Set<String> levels, Listener listener) {
    Map<String, String> seen = new HashMap<>();
    for (String level : levels.size() > MAX_COMPARED ? Set.<String>of() : new TreeSet<>(levels)) {
      String other =
          seen.put(
              Normalizer.normalize(level, Normalizer.Form.NFKC)
                  .toLowerCase(Locale.ROOT)
                  .replaceAll("[\\s.\uFFFD]+$|\\s", ""),
              level);
      if (other != null) {
        listener.warn(
            "column '"
                + column
                + "' has both '"
                + Names.brief(other)
                + "' and '"
                + Names.brief(level)
                + "', which count as different levels: spell them alike if they are one");
        return;
      }
    }
  }

  /** For a job that lists no features, and so takes every column. */
  static void ofDefaults(DataStatistics statistics, Listener listener) {
    String remedy = "; it is a feature only by default. List the features, to leave it out";
    for (int j = 0; j < statistics.inputs().text().size(); j++) {
      Set<String> levels = statistics.levels(j);
      String column = "column '" + statistics.inputs().text().get(j) + "' looks like ";
      if (areDates(levels)) {
        listener.warn(
            column
                + "a date, and each of its "
                + levels.size()
                + " values gets a coefficient"
                + remedy);
      } else if (areIdentifiers(levels.size(), statistics.inputRows())) {
        listener.warn(
            column
                + "an identifier, with "
                + levels.size()
                + " values in "
                + statistics.inputRows()
                + " rows"
                + remedy);
      }
    }
    for (int j = 0; j < statistics.inputs().numeric().size(); j++) {
      Moments column = statistics.numeric(j);
      if (isIdentifier(
          statistics.inputs().numeric().get(j),
          column.min(),
          column.max(),
          statistics.inputRows())) {
        listener.warn(
            "column '"
                + statistics.inputs().numeric().get(j)
                + "' looks like an identifier"
                + remedy);
      }
    }
  }

  public static boolean areDates(Collection<String> levels) {
    return !levels.isEmpty()
        && levels.stream().limit(20).allMatch(level -> DATE.matcher(level).matches());
  }

  /** For a text column with this many levels. */
  public static boolean areIdentifiers(int levels, long rows) {
    return levels > 20 && levels > rows / 2;
  }

  /** For a numeric column: whether it counts the rows, or is named as identifiers are. */
  public static boolean isIdentifier(String name, double min, double max, long rows) {
    return (rows > 20 && max - min + 1 == (double) rows && min == Math.rint(min))
        || IDENTIFIER.matcher(name).matches();
  }
}
