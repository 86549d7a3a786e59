package io.ipds.output.report;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Folds warnings that differ only in their names and numbers into one. */
final class Notices {
  /** A name in quotes, but no apostrophe; or a number that is no index of a key. */
  private static final Pattern PARTICULAR =
      Pattern.compile("(?<!\\w)'.*?'(?!\\w)|(?<![\\w\\[])-?\\d+(\\.\\d+)?(e[-+]?\\d+)?");

  private Notices() {}

  static List<String> folded(List<String> warnings) {
    return warnings.stream()
        .distinct()
        .collect(
            Collectors.groupingBy(
                warning -> PARTICULAR.matcher(warning).replaceAll("#"),
                LinkedHashMap::new,
                Collectors.toList()))
        .values()
        .stream()
        .map(Notices::asOne)
        .toList();
  }

  private static String asOne(List<String> alike) {
    if (alike.size() == 1) {
      return alike.get(0);
    }
    return alike.get(0).replaceFirst("\\.?$", ". Likewise ")
        + alike.stream()
            .skip(1)
            .limit(Grid.MAX_ROWS)
            .map(Notices::particulars)
            .collect(Collectors.joining(", "))
        + (alike.size() > 1 + Grid.MAX_ROWS
            ? ", and " + Digits.count(alike.size() - 1L - Grid.MAX_ROWS) + " more in result.json"
            : "");
  }

  /** For instance 'age' (12). */
  private static String particulars(String warning) {
    List<String> found = PARTICULAR.matcher(warning).results().map(MatchResult::group).toList();
    return found.size() < 2
        ? String.join("", found)
        : found.get(0) + " (" + String.join(", ", found.subList(1, found.size())) + ")";
  }
}
