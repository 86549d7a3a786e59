package io.ipds.problems.learning.starter;

import io.ipds.data.text.Dates;
import io.ipds.problems.learning.load.DataWarnings;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** What a column seems to be, by its name and its values. */
final class ColumnGuesses {
  /** The patterns match a name's words, in lower case with a space between them. */
  private static final Pattern PROTECTED =
      among("sex|gender|race|ethnicity|ethnic|religion|nationality|disability");

  private static final Pattern KEY =
      among("id[a-z]{0,4}|[a-z]+id|no|nr|num|number|ref|code|key|serial|index|rows?|rownames?");
  private static final Pattern TIME =
      among("t|(time|timestamp|date|year|quarter|month|week|day|hour|period|step|trend|age)s?");
  private static final Pattern COUNT =
      among("n|nb|nr|num[a-z]*|counts?|freq|frequency|n?claims|visits|events|deaths|accidents");
  private static final Pattern MONEY = among("[a-z]*(cost|amount|loss|paid|payment|price)s?");
  private static final Pattern EXPOSURE =
      among("expo|expos|exposures?|(person|policy|insured|vehicle) ?years?|pyears|at risk");

  /** Such a column is an exposure only if it is about a year at the most. */
  private static final Pattern SPAN_OF_TIME = among("years?|duration|cover");

  private static final double LONGEST_YEAR = 2.1;

  /** With no more rows than this, any column may have a value for each. */
  private static final int FEW_ROWS = 20;

  private static final double LEAST_DISTINCT = 0.9;

  /** A label that is 0 this often is a count or an amount of rare events. */
  private static final double MANY_ZEROS = 0.2;

  /** Larger whole numbers are taken for amounts, unless the name says otherwise. */
  private static final double LARGEST_COUNT = 200;

  private ColumnGuesses() {}

  private static Pattern among(String word) {
    return Pattern.compile("(.* )?(" + word + ")( .*)?");
  }

  private static boolean isNamed(ColumnProfile column, Pattern pattern) {
    return pattern
        .matcher(
            column
                .name
                .replaceAll("(?<=\\p{Ll})(?=\\p{Lu})|[_ .-]+", " ")
                .strip()
                .toLowerCase(Locale.ROOT))
        .matches();
  }

  static boolean isProtected(ColumnProfile column) {
    return isNamed(column, PROTECTED);
  }

  static boolean isCount(ColumnProfile label) {
    return label.isNumeric
        && label.isWhole
        && label.min >= 0
        && !isNamed(label, MONEY)
        && (isNamed(label, COUNT)
            || (label.max <= LARGEST_COUNT && label.shareOfZeros() >= MANY_ZEROS));
  }

  /** Whether it is never negative, and often 0. */
  static boolean isOfRareEvents(ColumnProfile label) {
    return label.isNumeric && label.min == 0 && label.shareOfZeros() >= MANY_ZEROS;
  }

  static boolean isExposure(ColumnProfile column) {
    return column.isNumeric
        && column.min >= 0
        && (isNamed(column, EXPOSURE)
            || (isNamed(column, SPAN_OF_TIME) && !column.isWhole && column.max <= LONGEST_YEAR));
  }

  /** The end of a sentence that begins with the column's name. */
  static Optional<String> whyNoFeature(ColumnProfile column, ColumnProfile label) {
    long rows = label.filled + label.empty;
    if (column.filled == 0) {
      return Optional.of("is empty");
    }
    if (isProtected(column)) {
      return Optional.of("may be a protected attribute; constraints can still group by it");
    }
    if (column.isNumeric) {
      return rows > FEW_ROWS && isOfRareEvents(label) && column.sharesZerosWithLabel
          ? Optional.of("is 0 just where the label is, so it would give the label away")
          : Optional.of("looks like an identifier").filter(reason -> numbersRows(column, rows));
    }
    if (Dates.areMost(column.values())) {
      return Optional.empty();
    }
    if (DataWarnings.areDates(column.values())) {
      return Optional.of("looks like a date, but is used only if it is written as 2024-03-01 is");
    }
    if (DataWarnings.areIdentifiers(column.valueCount(), rows)) {
      return Optional.of("looks like an identifier");
    }
    return Optional.of("has over " + ColumnProfile.MAX_VALUES + " different values")
        .filter(reason -> column.hasManyValues());
  }

  private static boolean numbersRows(ColumnProfile column, long rows) {
    return DataWarnings.isIdentifier(column.name, column.min, column.max, rows)
        || (rows > FEW_ROWS
            && column.isWhole
            && column.shareOfDistinct() >= LEAST_DISTINCT
            && !isNamed(column, MONEY)
            && (isNamed(column, KEY) || (column.isRising && !isNamed(column, TIME))));
  }
}
