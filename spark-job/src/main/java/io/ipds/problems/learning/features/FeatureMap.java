package io.ipds.problems.learning.features;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The position of each feature among a model's coefficients: the intercept at 0, then those of the
 * numeric terms, the levels of each coded term, and the sparse columns that occur. Training, {@code
 * predict} and Spark ML all use this one layout.
 */
public final class FeatureMap implements Serializable {
  private static final long serialVersionUID = 1;

  private final Inputs inputs;
  private final List<Map<String, Integer>> levels = new ArrayList<>();

  /**
   * By coded term: the positions by {@link Names#spelling}. It is made when a level is first not
   * found.
   */
  private transient volatile @Nullable List<Map<String, Integer>> bySpelling;

  private final int numericCount;
  private final int firstSparse;
  private final int size;
  private final int[] sparsePositions;

  /** Takes the levels of each coded term, and the numbers of the sparse columns that occur. */
  public FeatureMap(
      Inputs inputs, List<? extends Collection<String>> levelsByTerm, BitSet sparseColumns) {
    this.inputs = inputs;
    numericCount = inputs.numericFeatures().size();
    int next = 1 + numericCount;
    for (Collection<String> ofTerm : levelsByTerm) {
      Map<String, Integer> positions = new LinkedHashMap<>();
      for (String level : new TreeSet<>(ofTerm)) {
        positions.put(level, next++);
      }
      levels.add(positions);
    }
    firstSparse = next;
    size = next + sparseColumns.cardinality();
    sparsePositions = new int[sparseColumns.length()];
    for (int index = 0; index < sparsePositions.length; index++) {
      sparsePositions[index] = sparseColumns.get(index) ? next++ : size;
    }
  }

  public Inputs inputs() {
    return inputs;
  }

  /** The number of features, with the intercept. It is also the position of any that is unknown. */
  public int size() {
    return size;
  }

  /** The numeric terms have the positions from 1 to this. */
  public int numericCount() {
    return numericCount;
  }

  public int firstSparse() {
    return firstSparse;
  }

  /** That of the level as it is spelled, or else of the first that is another spelling of it. */
  public int positionOfLevel(int term, String level) {
    Integer exact = levels.get(term).get(level);
    if (exact != null) {
      return exact;
    }
    List<Map<String, Integer>> known = bySpelling;
    if (known == null) {
      known =
          levels.stream()
              .map(
                  column ->
                      column.entrySet().stream()
                          .collect(
                              Collectors.toMap(
                                  entry -> Names.spelling(entry.getKey()),
                                  Map.Entry::getValue,
                                  Math::min)))
              .toList();
      bySpelling = known;
    }
    return known.get(term).getOrDefault(Names.spelling(level), size);
  }

  /**
   * The number of the coded term, such as a text column, that a position is a level of; -1 for any
   * other.
   */
  public int textColumnAt(int position) {
    int end = 1 + numericCount;
    for (int column = 0; column < levels.size() && position >= end; column++) {
      end += levels.get(column).size();
      if (position < end) {
        return column;
      }
    }
    return -1;
  }

  /** Each position's factor from {@link Inputs#scales}. */
  public double[] scales() {
    double[] scales = Doubles.filled(size, 1);
    int next = 1;
    for (Term.Numeric term : inputs.numericTerms()) {
      for (int k = 0, count = term.features().size(); k < count; k++) {
        scales[next++] = inputs.scales().getOrDefault(term.scaleKey(k), 1.0);
      }
    }
    List<Term.Coded> coded = inputs.codedTerms();
    for (int j = 0; j < levels.size(); next += levels.get(j++).size()) {
      Arrays.fill(
          scales,
          next,
          next + levels.get(j).size(),
          inputs.scales().getOrDefault(coded.get(j).name(), 1.0));
    }
    return scales;
  }

  public int positionOfSparse(int index) {
    return index < sparsePositions.length ? sparsePositions[index] : size;
  }

  /** The features at positions 1, 2, and so on. */
  public List<Feature> list() {
    List<Feature> features = new ArrayList<>(inputs.numericFeatures());
    List<Term.Coded> coded = inputs.codedTerms();
    for (int j = 0; j < levels.size(); j++) {
      String name = coded.get(j).name();
      levels
          .get(j)
          .keySet()
          .forEach(level -> features.add(new Feature(name, Optional.of(level), Optional.empty())));
    }
    for (int index = 0; index < sparsePositions.length; index++) {
      if (sparsePositions[index] < size) {
        features.add(Feature.number(inputs.sparseName(index)));
      }
    }
    return features;
  }
}
