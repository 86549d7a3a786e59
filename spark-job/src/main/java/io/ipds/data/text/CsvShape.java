package io.ipds.data.text;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How a CSV file's first lines are laid out.
 *
 * @param titleRows rows above the header that are not data
 * @param rows the rows after those, the header included
 */
record CsvShape(
    char separator,
    Escape escape,
    int width,
    int titleRows,
    List<List<String>> rows,
    boolean hasLineBreaks) {
  /**
   * Separators, in the order of preference in a tie. The comma comes late, since it may be a
   * decimal comma.
   */
  private static final List<Character> SEPARATORS = List.of('\t', ';', ',', '|', ' ');

  private static final int JUDGED_ROWS = 200;
  private static final int MAX_TITLE_ROWS = 30;

  /** Excel's way to name the separator, in a first line of its own. */
  private static final Pattern DECLARED = Pattern.compile("(?i)\"?sep=(.)\"?\\s*");

  static CsvShape of(List<String> lines, CsvOptions options) {
    Matcher declared = DECLARED.matcher(lines.isEmpty() ? "" : lines.get(0));
    char separator =
        options
            .separator()
            .orElseGet(
                () ->
                    declared.matches()
                        ? declared.group(1).charAt(0)
                        : likeliest(lines, options.columns().size()));
    Escape escape =
        options.escape() == Escape.AUTO ? Escape.of(lines, separator) : options.escape();
    CsvRecords records = records(lines, separator, escape);
    List<List<String>> rows = rows(records, Integer.MAX_VALUE);
    int width = options.columns().isEmpty() ? commonestWidth(rows) : options.columns().size();
    int titles = 0;
    while (options.skipLines().isEmpty()
        && titles < Math.min(MAX_TITLE_ROWS, rows.size() - 1)
        && isTitle(
            rows.get(titles),
            width,
            options.columns().isEmpty() && options.header().orElse(true))) {
      titles++;
    }
    return new CsvShape(
        separator,
        escape,
        width,
        titles,
        rows.subList(titles, rows.size()),
        records.sawLineBreak());
  }

  /**
   * Whether each row begins with a name that the header has no cell for, as R writes them. A comma
   * in an unquoted number adds a cell too, so after a comma the names must be quoted.
   */
  boolean hasRowNames(List<String> lines) {
    List<List<String>> body = rows.subList(1, rows.size());
    return rows.get(0).size() == width - 1
        && body.stream().allMatch(row -> row.size() == width)
        && body.stream().anyMatch(row -> !row.get(width - 1).isEmpty())
        && body.stream().map(row -> row.get(0)).distinct().count() == body.size()
        && (separator != ','
            || lines.stream().filter(line -> line.startsWith("\"")).count() >= body.size());
  }

  /** A title fills few cells. Where there is no header to follow it, it must hold no number. */
  private static boolean isTitle(List<String> row, int width, boolean headerFollows) {
    long filled = row.stream().filter(cell -> !cell.isEmpty()).count();
    return headerFollows
        ? (filled == 1 && width > 1) || filled * 2 < width || row.get(0).startsWith("# ")
        : width > 2 && isOneText(row);
  }

  /** Whether a row has one filled cell, which is no number. */
  static boolean isOneText(List<String> row) {
    return row.stream().filter(cell -> !cell.isEmpty()).count() == 1
        && row.stream().allMatch(cell -> Double.isNaN(Numbers.parse(cell, '.')));
  }

  private static CsvRecords records(List<String> lines, char separator, Escape escape) {
    return CsvRecords.of(lines.iterator(), separator, escape, NoSuchElementException::new);
  }

  /** Stops at an unclosed quote, which the real read will refuse, with its line. */
  private static List<List<String>> rows(CsvRecords records, int max) {
    List<List<String>> rows = new ArrayList<>();
    try {
      for (List<String> row = records.next();
          !row.isEmpty() && rows.size() < max;
          row = records.next()) {
        rows.add(row);
      }
      return rows;
    } catch (NoSuchElementException unclosed) {
      return rows;
    }
  }

  private static int commonestWidth(List<List<String>> rows) {
    Map<Integer, Integer> counts = new TreeMap<>(Comparator.reverseOrder());
    rows.stream().limit(JUDGED_ROWS).forEach(row -> counts.merge(row.size(), 1, Integer::sum));
    return counts.entrySet().stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  /** The separator under which the most rows have one width, of at least two cells. */
  private static char likeliest(List<String> lines, int knownWidth) {
    char best = ',';
    double bestShare = 0;
    for (char separator : SEPARATORS) {
      List<List<String>> rows = rows(records(lines, separator, Escape.AUTO), JUDGED_ROWS);
      int width = knownWidth > 0 ? knownWidth : commonestWidth(rows);
      double share = rows.stream().filter(row -> row.size() == width).count() / (rows.size() + 0.5);
      // Spaces also pad other separators, so they must do clearly better.
      if (width > 1 && share > (separator == ' ' ? 2 * bestShare : bestShare)) {
        best = separator;
        bestShare = share;
      }
    }
    return best;
  }
}
