package io.ipds.data.text;

import io.ipds.data.Names;
import java.io.Serializable;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How a CSV file spells numbers and empty cells.
 *
 * @param thousands the mark that groups digits, or 0 if none is declared
 */
record CsvCells(String key, char decimal, char thousands, Set<String> missing)
    implements Serializable {
  /** What people put in a numeric column for "no value". These say nothing about its type. */
  private static final Set<String> PLACEHOLDERS =
      Set.of(
          "n/a",
          "na",
          "n.a.",
          "nan",
          "null",
          "none",
          "?",
          "-",
          "--",
          ".",
          "#n/a",
          "#value!",
          "#div/0!",
          "missing",
          "inf",
          "-inf",
          "infinity",
          "-infinity");

  /** A number in any common notation: grouped digits, a currency, a percent sign, brackets. */
  private static final Pattern DRESSED =
      Pattern.compile(
          "[-+\u2212(]?\\p{Sc}?\\s?-?[.,]?\\d[\\d.,' \u00A0\u202F]*+([eE][-+]?\\d+)?\\s?[%\\p{Sc}]?[-)]?");

  private static final Pattern DOTTED_DATE = Pattern.compile("\\d+\\.\\d{1,2}\\.\\d+.*");

  /** A comma that cannot be grouping thousands. */
  private static final Pattern COMMA_DECIMAL =
      Pattern.compile(
          "[-+\u2212]?((0|\\d{4,})?,\\d+|\\d+,(\\d{1,2}|\\d{4,})|\\d+,\\d+[eE][-+]?\\d+)");

  private static final Pattern POINT_DECIMAL =
      Pattern.compile("[-+\u2212]?\\d*\\.\\d+([eE][-+]?\\d+)?");
  private static final Pattern GROUPED = Pattern.compile("[-+]?\\d{1,3}(_\\d{3})+([.,]\\d*)?");

  static CsvCells guess(String key, List<List<String>> rows, CsvOptions options) {
    char decimal =
        options
            .decimal()
            .orElseGet(
                () ->
                    options.thousands().equals(Optional.of('.'))
                            || count(rows, COMMA_DECIMAL, ',')
                                > Math.max(
                                    count(rows, POINT_DECIMAL, '.'), Math.min(2, rows.size() / 10))
                        ? ','
                        : '.');
    return new CsvCells(
        key,
        decimal,
        options.thousands().orElse('\0'),
        options.missingValues().stream()
            .map(Names::folded)
            .collect(Collectors.toCollection(HashSet::new)));
  }

  private static long count(List<List<String>> rows, Pattern pattern, char mark) {
    return rows.stream()
        .limit(2000)
        .flatMap(List::stream)
        .filter(
            cell ->
                cell.length() < 40 && cell.indexOf(mark) >= 0 && pattern.matcher(cell).matches())
        .count();
  }

  /**
   * Whether at least half of the cells that are not empty are numbers. The others will then be
   * refused.
   */
  boolean isNumeric(Stream<String> column) {
    int balance = 0;
    for (Iterator<String> cells = column.iterator();
        cells.hasNext() && Math.abs(balance) < 2000; ) {
      String cell = cells.next();
      if (!Double.isNaN(number(cell))) {
        balance++;
      } else if (!isEmpty(cell) && !PLACEHOLDERS.contains(cell.toLowerCase(Locale.ROOT))) {
        balance += DRESSED.matcher(cell).matches() && !DOTTED_DATE.matcher(cell).matches() ? 1 : -1;
      }
    }
    return balance >= 0;
  }

  boolean isEmpty(String cell) {
    return cell.isEmpty() || (!missing.isEmpty() && missing.contains(Names.folded(cell)));
  }

  /** The number, or NaN. */
  double number(String cell) {
    if (thousands == 0) {
      return Numbers.parse(cell, decimal);
    }
    String marked = cell.replace('\u00A0', ' ').replace('\u202F', ' ').replace(thousands, '_');
    return Numbers.parse(
        GROUPED.matcher(marked).matches() ? marked.replace("_", "") : cell, decimal);
  }

  /** Why a cell of a numeric column is refused, and the keys that would let it in. */
  String complaint(String cell) {
    String start =
        "'"
            + Names.brief(cell)
            + "' is not a finite number, though the rest of the column is numeric. ";
    if (cell.matches("[-+]?[\\d.,' \u00A0\u202F]+")) {
      return start
          + "Say how numbers are written, with "
          + key
          + ".decimal = \",\" or \".\", and "
          + key
          + ".thousands";
    }
    return start
        + "Correct it; or list it in "
        + key
        + ".missing-values and set "
        + key
        + ".missing; or, if the column holds codes, list it in categorical";
  }
}
