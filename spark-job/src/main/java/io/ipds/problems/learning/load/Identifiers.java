package io.ipds.problems.learning.load;

import io.ipds.engine.Shards;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.Moments;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Finds the loaded columns that name the rows and do not describe them. It asks more of a column
 * than {@link DataWarnings} does, since these are left out.
 */
final class Identifiers {
  /** With no more rows than this, any column may have a value for each. */
  private static final int FEW_ROWS = 20;

  /** The share of a numeric identifier's cells that must differ from the others of their block. */
  private static final double LEAST_DISTINCT = 0.9;

  /** These two match a name's words, in lower case with a space between them. */
  private static final Pattern NAMES_A_KEY = Pattern.compile("(.* )?(id|uuid|key)|id .*");

  /** A series has a row for each year, and its trend is in that column. */
  private static final Pattern NAMES_A_TIME =
      Pattern.compile(
          "t|(.* )?(time|timestamp|date|year|quarter|month|week|day|hour|minute|second|period|step|trend|age)s?( .*)?");

  private Identifiers() {}

  /** By column: why it looks like one. */
  static Map<String, String> of(Shards<Block> blocks, DataStatistics statistics) {
    Map<String, String> reasons = new LinkedHashMap<>();
    long rows = statistics.inputRows();
    List<String> numeric = statistics.inputs().plainNumeric();
    for (int j = 0; j < numeric.size() && rows > FEW_ROWS; j++) {
      String name = numeric.get(j);
      Moments column = statistics.numeric(j);
      boolean countsRows =
          column.range() + 1 == (double) statistics.rowsRead()
              && !NAMES_A_TIME.matcher(words(name)).matches();
      boolean isKey =
          column.range() + 1 >= LEAST_DISTINCT * rows && NAMES_A_KEY.matcher(words(name)).matches();
      if ((countsRows || isKey)
          && !statistics.inputs().dates().contains(name)
          && distinctWholeNumbers(blocks, j) >= LEAST_DISTINCT * rows) {
        reasons.put(
            name,
            countsRows
                ? "it counts the rows"
                : "it is named as one, and its numbers hardly repeat");
      }
    }
    List<String> text = statistics.inputs().text();
    for (int j = 0; j < text.size(); j++) {
      int levels = statistics.levels(j).size();
      if (DataWarnings.areIdentifiers(levels, rows)) {
        reasons.put(text.get(j), "it has " + levels + " values in " + rows + " rows");
      }
    }
    return reasons;
  }

  private static String words(String name) {
    return name.replaceAll("(?<=\\p{Ll})(?=\\p{Lu})|[_ .-]+", " ").strip().toLowerCase(Locale.ROOT);
  }

  /** Counted in each block, and summed. */
  private static long distinctWholeNumbers(Shards<Block> blocks, int column) {
    List<Long> counts =
        blocks.collect(
            "look for identifiers",
            (block, found) ->
                found.accept(
                    IntStream.range(0, block.rows)
                        .mapToDouble(i -> block.numbers[column].cell(i, Double.NaN))
                        .filter(value -> value == Math.rint(value))
                        .distinct()
                        .count()));
    return counts.stream().mapToLong(Long::longValue).sum();
  }
}
