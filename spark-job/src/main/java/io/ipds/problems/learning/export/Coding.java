package io.ipds.problems.learning.export;

import java.util.List;
import java.util.function.Function;

/**
 * A row's level under a coded term.
 *
 * @param place the name of a value: the level's place among these, from 1, or NULL for no level
 */
record Coding(String place, List<String> levels) {
  /** The constant that belongs to the row's level, or {@code otherwise} if the row has none. */
  String map(Dialect dialect, Function<String, String> ofLevel, String otherwise) {
    return levels.isEmpty()
        ? otherwise
        : Sql.call(
            "coalesce", dialect.element(levels.stream().map(ofLevel).toList(), place), otherwise);
  }
}
