package io.ipds.problems.learning.export;

import java.util.function.UnaryOperator;

/**
 * The forms of a date that every database reads as {@code predict} does. A database would guess at
 * others, and take 01.03.2024 for the third of January, say.
 */
final class IsoDates {
  private static final String DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
  private static final String MINUTE = "[T ][0-9]{2}:[0-9]{2}";
  private static final String SECOND = ":[0-9]{2}([.][0-9]+){0,1}";
  private static final String ZONE = "(Z|[-+][0-9]{2}(:[0-9]{2}){0,2})";

  private static final String LOCAL = "'^" + DAY + "(" + MINUTE + "(" + SECOND + "){0,1}){0,1}$'";
  private static final String ZONED = "'^" + DAY + MINUTE + SECOND + ZONE + "$'";

  private IsoDates() {}

  /**
   * One of two values, by whether a text states its zone. NULL if it is in neither form.
   *
   * @param matches gives the condition that the text matches a regular expression
   */
  static String byForm(UnaryOperator<String> matches, String local, String zoned) {
    return Sql.when(matches.apply(LOCAL), local, Sql.when(matches.apply(ZONED), zoned));
  }
}
