package io.ipds.data.learning;

import io.ipds.data.Names;
import io.ipds.problems.learning.rows.Census;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.solver.Listener;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** What a user should hear about training data that is accepted, but may not be what they meant. */
final class Warnings {
  private static final Pattern DATE =
      Pattern.compile("\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}.*|\\d{1,2}[-/.]\\d{1,2}[-/.]\\d{2,4}.*");
  private static final Pattern IDENTIFIER =
      Pattern.compile("(?i:(.*[_ .-])?(id|uuid|key|index)|_c0|unnamed: 0|timestamp)|.*[a-z]I[Dd]");

  private static final int MOST_COMPARED = 10_000;

  private Warnings() {}

  static void ofCells(Census census, Listener listener) {
    for (int j = 0; j < census.inputs().text().size(); j++) {
      ofNearLevels(census.inputs().text().get(j), census.levels(j), listener);
    }
    if (census.dropped() > 0) {
      listener.warn(
          "dropped "
              + census.dropped()
              + " of "
              + census.rowsRead()
              + " rows for an empty cell, as data.missing = drop asks");
    }
    for (int j = 0; j < census.inputs().numeric().size(); j++) {
      long empty = census.rows() - census.numeric(j).count();
      if (empty > 0) {
        listener.warn(
            "column '"
                + census.inputs().numeric().get(j)
                + "': "
                + empty
                + " empty cell(s) take the column's mean");
      }
    }
  }

  /** Levels are kept as they are spelled, so a slip of the keyboard makes a level of its own. */
  private static void ofNearLevels(String column, Set<String> levels, Listener listener) {
    Map<String, String> seen = new HashMap<>();
    for (String level : levels.size() > MOST_COMPARED ? Set.<String>of() : new TreeSet<>(levels)) {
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
  static void ofDefaults(Census census, Listener listener) {
    String remedy = "; it is a feature only by default. List the features, to leave it out";
    for (int j = 0; j < census.inputs().text().size(); j++) {
      Set<String> levels = census.levels(j);
      String column = "column '" + census.inputs().text().get(j) + "' looks like ";
      if (!levels.isEmpty()
          && levels.stream().limit(20).allMatch(level -> DATE.matcher(level).matches())) {
        listener.warn(
            column
                + "a date, and each of its "
                + levels.size()
                + " values gets a coefficient"
                + remedy);
      } else if (levels.size() > 20 && levels.size() > census.rows() / 2) {
        listener.warn(
            column
                + "an identifier, with "
                + levels.size()
                + " values in "
                + census.rows()
                + " rows"
                + remedy);
      }
    }
    for (int j = 0; j < census.inputs().numeric().size(); j++) {
      Moments column = census.numeric(j);
      boolean counts =
          census.rows() > 20
              && column.most() - column.least() + 1 == (double) census.rows()
              && column.least() == Math.rint(column.least());
      if (counts || IDENTIFIER.matcher(census.inputs().numeric().get(j)).matches()) {
        listener.warn(
            "column '" + census.inputs().numeric().get(j) + "' looks like an identifier" + remedy);
      }
    }
  }
}
