package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The solver's coordinates, and the one place that knows how they map to original units. They are
 * the intercept less b0, the numeric columns, the levels, and the sparse columns that occur.
 * Feature j enters the score as (value - centre[j]) * scale[j].
 */
public final class FeatureScaling implements Serializable {
  private static final long serialVersionUID = 1;

  /** Up to this many coordinates have a dense Hessian. */
  private static final int WHOLE_HEAD = 1024;

  /** Beyond that, the numeric columns and this many of the commonest others have one. */
  private static final int PARTIAL_HEAD = 192;

  private final Inputs inputs;
  private final double interceptCentre;
  final int size;
  final int firstSparse;
  final double[] centre;
  final double[] scale;

  /** What an empty cell of each numeric column stands for. */
  final double[] means;

  final List<Map<String, Integer>> levels = new ArrayList<>();

  /** The coordinate of each sparse column, or {@code size} if it has none. */
  final int[] sparseCoordinate;

  /** The mean square of each coordinate's stored entries, about the mean for numeric columns. */
  final double[] spread;

  /** The coordinates with a dense Hessian, rising; and each coordinate's place there, or -1. */
  final int[] head;

  final int[] headPlace;
  private final double squaredNorm;
  private final double headEntries;
  private final double unitScoreCoordinate;

  /** A feature in original units: a column, or one level of it. */
  public record Feature(String name, Optional<String> level) {}

  public FeatureScaling(DataStatistics statistics, boolean standardize, double interceptCentre) {
    this.inputs = statistics.inputs();
    this.interceptCentre = interceptCentre;
    int numeric = inputs.numeric().size();
    firstSparse = 1 + numeric + statistics.levels.stream().mapToInt(Map::size).sum();
    size =
        firstSparse
            + (int) Arrays.stream(statistics.sparse.count).filter(count -> count > 0).count();
    centre = new double[size];
    scale = Doubles.filled(size, 1);
    spread = Doubles.filled(size, 1);
    means = Doubles.of(numeric, j -> statistics.numeric(j).mean);
    sparseCoordinate = new int[statistics.sparse.width];
    double[] presence = Doubles.filled(size, 1);
    double total = statistics.label.weight;
    for (int j = 0; j < numeric; j++) {
      spread[1 + j] = statistics.numeric(j).squares / total;
      scaleColumn(1 + j, means[j], spread[1 + j], standardize);
    }
    addLevels(statistics, presence);
    addSparse(statistics, standardize, presence);
    head = chooseHead(numeric, presence);
    headPlace = new int[size + 1];
    Arrays.fill(headPlace, -1);
    for (int a = 0; a < head.length; a++) {
      headPlace[head[a]] = a;
    }
    headEntries = Arrays.stream(head).mapToDouble(j -> presence[j]).sum();
    squaredNorm =
        IntStream.range(0, size)
            .mapToDouble(
                j ->
                    scale[j]
                        * scale[j]
                        * (spread[j]
                            + (j >= 1 && j <= numeric ? Math.pow(means[j - 1] - centre[j], 2) : 0)))
            .sum();
    unitScoreCoordinate =
        IntStream.range(0, size)
            .filter(j -> scale[j] > 0)
            .mapToDouble(j -> Math.sqrt(presence[j] / spread[j]) / scale[j])
            .max()
            .orElse(1);
  }

  private void scaleColumn(int j, double mean, double variance, boolean standardize) {
    if (!Double.isFinite(variance)) {
      throw new Refusal(
          "feature '"
              + features().get(j - 1).name()
              + "' holds numbers too large to square: rescale it");
    }
    centre[j] = standardize ? mean : 0;
    if (variance == 0) {
      scale[j] = 0;
    } else if (standardize) {
      scale[j] = 1 / Math.sqrt(variance);
    }
  }

  private void addLevels(DataStatistics statistics, double[] presence) {
    int next = 1 + means.length;
    for (Map<String, Tally> found : statistics.levels) {
      Map<String, Integer> coordinates = new LinkedHashMap<>();
      for (Map.Entry<String, Tally> level : new TreeMap<>(found).entrySet()) {
        spread[next] = level.getValue().weight() / statistics.label.weight;
        presence[next] = spread[next];
        coordinates.put(level.getKey(), next++);
      }
      levels.add(coordinates);
    }
  }

  private void addSparse(DataStatistics statistics, boolean standardize, double[] presence) {
    SparseMoments stored = statistics.sparse;
    for (int index = 0, j = firstSparse; index < stored.width; index++) {
      sparseCoordinate[index] = stored.count[index] > 0 ? j : size;
      if (stored.count[index] > 0) {
        double share =
            stored.count[index] >= statistics.rows()
                ? 1
                : stored.weight[index] / statistics.label.weight;
        double mean = stored.mean[index];
        double within = stored.squares[index] / statistics.label.weight;
        spread[j] = within + share * mean * mean;
        presence[j] = share;
        scaleColumn(
            j++,
            share * mean,
            within + Math.max(0, share * (1 - share)) * mean * mean,
            standardize);
      }
    }
  }

  private int[] chooseHead(int numeric, double[] presence) {
    if (size <= WHOLE_HEAD) {
      return IntStream.range(0, size).toArray();
    }
    int dense = Math.min(WHOLE_HEAD, 1 + numeric);
    double[] sorted = Arrays.copyOfRange(presence, 1 + numeric, size);
    Arrays.sort(sorted);
    int extra = Math.min(sorted.length, Math.min(PARTIAL_HEAD, WHOLE_HEAD - dense));
    // Columns that share the threshold would be an arbitrary choice, so none of them is taken.
    double threshold = extra < sorted.length ? sorted[sorted.length - 1 - extra] : 0;
    return IntStream.range(0, size)
        .filter(j -> j < dense || (j > numeric && presence[j] > threshold))
        .toArray();
  }

  public int size() {
    return size;
  }

  public Inputs inputs() {
    return inputs;
  }

  public boolean hasDenseHessian() {
    return head.length == size;
  }

  /** A bound on the mean of |z|^2 over the rows. */
  public double squaredNorm() {
    return squaredNorm;
  }

  /** The largest coordinate that it takes to move a typical score by 1. */
  public double unitScoreCoordinate() {
    return unitScoreCoordinate;
  }

  /** The rows that a Hessian is built from: enough for its size, and about a quarter of a pass. */
  public double hessianRows(long rows) {
    return Math.max(Math.max(10_000, 30.0 * head.length), 2 * rows / headEntries);
  }

  /** The features of coordinates 1, 2, and so on. */
  public List<Feature> features() {
    List<Feature> features = new ArrayList<>();
    inputs.numeric().forEach(name -> features.add(new Feature(name, Optional.empty())));
    for (int j = 0; j < levels.size(); j++) {
      String name = inputs.text().get(j);
      levels.get(j).keySet().forEach(level -> features.add(new Feature(name, Optional.of(level))));
    }
    for (int index = 0; index < sparseCoordinate.length; index++) {
      if (sparseCoordinate[index] < size) {
        features.add(new Feature(inputs.sparseName(index), Optional.empty()));
      }
    }
    return features;
  }

  /** The coefficient in original units is the coordinate times this; 0 for a constant column. */
  public double scale(int j) {
    return scale[j];
  }

  public double mean(int numericColumn) {
    return means[numericColumn];
  }

  /** The intercept, then the coefficients, in original units. */
  public double[] toOriginal(double[] x) {
    double[] original = Doubles.of(size, j -> x[j] * scale[j] + 0.0);
    original[0] += interceptCentre - Doubles.dot(centre, original);
    return original;
  }

  /** The inverse of {@link #toOriginal}; the intercept takes over from constant columns. */
  public double[] fromOriginal(double[] original) {
    double[] x = Doubles.of(size, j -> scale[j] == 0 ? 0 : original[j] / scale[j]);
    x[0] += Doubles.dot(centre, original) - interceptCentre;
    return x;
  }

  /**
   * What a {@link BlockMatrix} multiplies by: it centres numeric columns itself, but not sparse
   * ones.
   */
  double[] forScoring(double[] x) {
    double[] coefficients = new double[size + 1];
    for (int j = 0; j < size; j++) {
      coefficients[j] = x[j] * scale[j];
    }
    coefficients[0] += interceptCentre;
    for (int j = firstSparse; j < size; j++) {
      coefficients[0] -= coefficients[j] * centre[j];
    }
    return coefficients;
  }

  /** The gradient in these coordinates, from a view's sums. */
  double[] gradient(double[] sums, double factor) {
    double[] gradient = new double[size];
    for (int j = 0; j < size; j++) {
      gradient[j] = factor * scale[j] * (j < firstSparse ? sums[j] : sums[j] - centre[j] * sums[0]);
    }
    return gradient;
  }
}
