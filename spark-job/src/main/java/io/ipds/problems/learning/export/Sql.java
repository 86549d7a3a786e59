package io.ipds.problems.learning.export;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Expressions that every dialect writes alike. Databases limit how deeply an expression nests, so
 * these grow in depth only with the logarithm of their size.
 */
final class Sql {
  /** The most operands in one group, and the most branches of a CASE in a search. */
  private static final int WIDTH = 16;

  private Sql() {}

  /** The value where the condition holds, and else NULL. */
  static String when(String condition, String value) {
    return "CASE WHEN " + condition + " THEN " + value + " END";
  }

  static String when(String condition, String value, String otherwise) {
    return "CASE WHEN " + condition + " THEN " + value + " ELSE " + otherwise + " END";
  }

  /** The value that belongs to the option that equals the subject, or NULL if none does. */
  static String choice(String subject, List<String> options, List<String> values) {
    StringBuilder sql = new StringBuilder("CASE " + subject);
    for (int k = 0; k < options.size(); k++) {
      sql.append(" WHEN ").append(options.get(k)).append(" THEN ").append(values.get(k));
    }
    return sql.append(" END").toString();
  }

  static String call(String function, String... arguments) {
    return call(function, List.of(arguments));
  }

  static String call(String function, List<String> arguments) {
    return function + "(" + String.join(", ", arguments) + ")";
  }

  static String cast(String value, String type) {
    return "CAST(" + value + " AS " + type + ")";
  }

  /** One operand or more, with an associative operator between them. */
  static String joined(String operator, List<String> operands) {
    return grouped(operands, group -> "(" + String.join(operator, group) + ")");
  }

  /** One operand or more, combined by an associative function that is given two or more. */
  static String grouped(List<String> operands, Function<List<String>, String> combine) {
    if (operands.size() <= WIDTH) {
      return operands.size() == 1 ? operands.get(0) : combine.apply(operands);
    }
    return grouped(
        chunks(operands, WIDTH).stream().map(group -> grouped(group, combine)).toList(), combine);
  }

  static <T> List<List<T>> chunks(List<T> all, int size) {
    List<List<T>> chunks = new ArrayList<>();
    for (int from = 0; from < all.size(); from += size) {
      chunks.add(all.subList(from, Math.min(all.size(), from + size)));
    }
    return chunks;
  }

  static List<String> list(int size, IntFunction<String> entry) {
    return IntStream.range(0, size).mapToObj(entry).toList();
  }

  /**
   * A search tree that gives the first of the results whose condition holds, or else the last.
   *
   * @param isAtMost for each result but the last, a condition that implies those of the later ones
   */
  static String search(List<String> results, IntFunction<String> isAtMost) {
    return search(results, isAtMost, 0, results.size());
  }

  private static String search(
      List<String> results, IntFunction<String> isAtMost, int from, int to) {
    if (to - from == 1) {
      return results.get(from);
    }
    int step = (to - from + WIDTH - 1) / WIDTH;
    StringBuilder sql = new StringBuilder("CASE");
    int start = from;
    for (; start + step < to; start += step) {
      sql.append(" WHEN ").append(isAtMost.apply(start + step - 1));
      sql.append(" THEN ").append(search(results, isAtMost, start, start + step));
    }
    return sql.append(" ELSE ").append(search(results, isAtMost, start, to)) + " END";
  }
}
