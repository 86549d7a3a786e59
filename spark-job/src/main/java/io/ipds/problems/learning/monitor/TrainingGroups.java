package io.ipds.problems.learning.monitor;

import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.spec.Selection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The names of the groups that each selection had in training, from the list in a solve's
 * result.json.
 */
final class TrainingGroups {
  private final Map<Selection, Set<String>> names = new HashMap<>();

  TrainingGroups(List<Selection> selections, List<String> listed) {
    // "sex = f, race = a" has the form of a group by sex too, so the selection with more columns
    // comes first.
    Map<Selection, Pattern> forms = new LinkedHashMap<>();
    selections.stream()
        .filter(rows -> !rows.by().isEmpty())
        .sorted(Comparator.comparingInt(rows -> -rows.by().size()))
        .forEach(rows -> forms.put(rows, form(rows)));
    for (String name : listed) {
      forms.entrySet().stream()
          .filter(form -> form.getValue().matcher(name).matches())
          .findFirst()
          .ifPresent(
              form -> names.computeIfAbsent(form.getKey(), rows -> new TreeSet<>()).add(name));
    }
  }

  private static Pattern form(Selection rows) {
    String blank = rows.describe(Collections.nCopies(rows.by().size(), GroupIndex.SEPARATOR));
    return Pattern.compile(
        GroupIndex.valuesOf(blank).stream().map(Pattern::quote).collect(Collectors.joining(".*?")),
        Pattern.DOTALL);
  }

  /** None for a selection without {@code by}. */
  Set<String> of(Selection rows) {
    return names.getOrDefault(rows, Set.of());
  }
}
