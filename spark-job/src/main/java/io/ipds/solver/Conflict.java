package io.ipds.solver;

import java.util.List;
import java.util.Locale;

/** It is proved that no point at all, however far away, meets the named constraints. */
public record Conflict(List<String> names) {
  private static final int MAX_NAMED = 5;

  /** Why a solve has no status, where only the points up to some norm were ruled out. */
  public static String unproved(List<String> names, double radius) {
    return String.format(
        Locale.ROOT,
        "The constraints seem to conflict: no point of norm up to about %.1e meets %s%s. A farther one could not be ruled out. Relax one of them, or bound the variables.",
        radius,
        String.join("; ", names.subList(0, Math.min(MAX_NAMED, names.size()))),
        names.size() > MAX_NAMED ? " and " + (names.size() - MAX_NAMED) + " more" : "");
  }
}
