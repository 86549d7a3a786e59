package io.ipds.problems.learning.inference;

import io.ipds.data.Names;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.Refusal;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Restates a model against a base level of each coded term, without changing any training row's
 * score. Each restated coefficient is a combination of the model's own, given as factors by
 * position.
 */
final class BaseLevels {
  private final FeatureMap features;
  private final List<Term.Coded> terms;

  /** The position of each base level, by the number of its term. */
  private final Map<Integer, Integer> positions = new TreeMap<>();

  /**
   * By column: what a row gains if it is empty there. Such a row has no level, so it must give back
   * what the intercept has taken over from the base.
   */
  private final Map<String, Map<Integer, Double>> ofEmptyCells = new LinkedHashMap<>();

  /** The base is the level with the most weight, unless one is named. */
  BaseLevels(TrainingSet data, Map<String, String> named) {
    features = data.scaling().features();
    terms = features.inputs().codedTerms();
    positions.putAll(find(named, features));
    for (int t = 0; t < terms.size(); t++) {
      int term = t;
      IntStream levels =
          data.statistics().levels(t).stream()
              .mapToInt(level -> features.positionOfLevel(term, level))
              .sorted();
      if (terms.get(t) instanceof EmptyCell empty) {
        levels.forEach(position -> ofEmptyCellsIn(empty.source()).put(position, 1.0));
        continue;
      }
      // As floats, equal weights stay equal whatever the order in which they were summed.
      levels
          .boxed()
          .min(Comparator.comparingDouble(position -> -(float) data.scaling().spread[position]))
          .ifPresent(heaviest -> positions.putIfAbsent(term, heaviest));
      if (positions.containsKey(t) && !data.statistics().isTextComplete(t)) {
        ofEmptyCellsIn(terms.get(t).sources().get(0)).put(positions.get(t), -1.0);
      }
    }
  }

  private Map<Integer, Double> ofEmptyCellsIn(String column) {
    return ofEmptyCells.computeIfAbsent(column, name -> new TreeMap<>());
  }

  static void requireKnown(Map<String, String> named, FeatureMap features) {
    if (find(named, features).size() < named.size()) {
      throw new Refusal("base names a feature twice, in different letter cases: keep one");
    }
  }

  private static Map<Integer, Integer> find(Map<String, String> named, FeatureMap features) {
    List<Term.Coded> terms = features.inputs().codedTerms();
    List<String> names = terms.stream().map(Term::name).toList();
    Map<Integer, Integer> found = new HashMap<>();
    named.forEach(
        (name, level) -> {
          int term =
              Names.find(name, names)
                  .map(names::indexOf)
                  .filter(t -> !(terms.get(t) instanceof EmptyCell))
                  .orElseThrow(() -> withoutLevels(name, features));
          int position = features.positionOfLevel(term, level);
          if (position == features.size()) {
            throw new Refusal(
                "base: no training row has the level '"
                    + Names.brief(level)
                    + "' of '"
                    + Names.brief(name)
                    + "'. "
                    + Names.suggestion(
                        level,
                        features.list().stream()
                            .filter(feature -> feature.name().equals(names.get(term)))
                            .flatMap(feature -> feature.level().stream())
                            .toList()));
          }
          found.put(term, position);
        });
    return found;
  }

  private static Refusal withoutLevels(String name, FeatureMap features) {
    return new Refusal(
        "base: '"
            + Names.brief(name)
            + "' is no feature with levels. "
            + (Names.find(name, features.inputs().numeric()).isPresent()
                ? "It is read as a number: if its values are codes, list it in categorical"
                : Names.suggestion(name, features.inputs().text())));
  }

  boolean isEmpty() {
    return positions.isEmpty();
  }

  /** The combination that stands in the place of a coefficient; no factors for a base level. */
  Map<Integer, Double> restated(int position) {
    Map<Integer, Double> factors = new TreeMap<>(Map.of(position, 1.0));
    int term = features.textColumnAt(position);
    if (position == 0) {
      positions.values().forEach(base -> factors.put(base, 1.0));
    } else if (term >= 0 && terms.get(term) instanceof EmptyCell empty) {
      return ofEmptyCells(empty.source());
    } else if (positions.containsValue(position)) {
      factors.clear();
    } else if (positions.containsKey(term)) {
      factors.put(positions.get(term), -1.0);
    }
    return factors;
  }

  /** No factors if the column has no empty cell. */
  Map<Integer, Double> ofEmptyCells(String column) {
    return ofEmptyCells.getOrDefault(column, Map.of());
  }

  /** Those with empty cells for which the model has no term, though the restated one needs it. */
  List<String> columnsLackingEmptyTerm() {
    return ofEmptyCells.keySet().stream()
        .filter(
            column ->
                terms.stream()
                    .noneMatch(
                        term -> term instanceof EmptyCell own && own.source().equals(column)))
        .toList();
  }
}
