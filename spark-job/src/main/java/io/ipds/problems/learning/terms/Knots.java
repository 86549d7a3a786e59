package io.ipds.problems.learning.terms;

import io.ipds.data.Names;
import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.ColumnHistograms;
import io.ipds.problems.learning.evaluation.ValueHistogram;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.spec.Splines;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Finds the knots of a job's splines. */
final class Knots {
  private static final int MAX_DEFAULT_PIECES = 12;

  private Knots() {}

  /** The pieces of a spline whose penalty is not chosen. */
  static int usualPieces(long rows) {
    return (int)
        Doubles.clip(Math.rint(0.75 * Math.pow((double) rows, 0.25)), 2, MAX_DEFAULT_PIECES);
  }

  /**
   * Knots that are not given come from the weighted quantiles of these rows, in one round. They
   * make {@code usual} pieces unless the job says otherwise.
   */
  static List<Spline> of(
      Splines splines, int usual, Shards<Block> rows, DataStatistics statistics) {
    List<String> numeric = statistics.inputs().numeric();
    Map<String, List<Double>> knots = new TreeMap<>();
    Map<Integer, Integer> pieces = new TreeMap<>();
    for (Splines.Spline spline : splines.listed()) {
      String column = column(spline, statistics.inputs());
      if (knots.put(column, spline.knots()) != null) {
        throw new Refusal(
            spline.key() + ".feature: '" + column + "' already has a spline: remove one");
      }
      if (spline.knots().isEmpty()) {
        pieces.put(numeric.indexOf(column), spline.pieces().orElse(usual));
      }
    }
    Set<String> listed = Set.copyOf(knots.keySet());
    if (splines.auto()) {
      IntStream.range(0, numeric.size())
          .filter(j -> !listed.contains(numeric.get(j)))
          .forEach(j -> pieces.put(j, usual));
    }
    int[] columns = pieces.keySet().stream().mapToInt(Integer::intValue).toArray();
    ValueHistogram[] histograms =
        columns.length == 0
            ? new ValueHistogram[0]
            : rows.reduce("find the knots", new ColumnHistograms(columns));
    for (int k = 0; k < columns.length; k++) {
      knots.put(
          numeric.get(columns[k]),
          atQuantiles(
              histograms[k].bins(),
              pieces.getOrDefault(columns[k], usual),
              statistics.numeric(columns[k])));
    }
    // A constant stays as it is, and so does a flag that only auto chose.
    knots
        .entrySet()
        .removeIf(own -> own.getValue().size() < (listed.contains(own.getKey()) ? 2 : 3));
    return knots.entrySet().stream()
        .map(own -> new Spline(own.getKey(), statistics.inputs(), own.getValue()))
        .toList();
  }

  private static String column(Splines.Spline spline, Inputs inputs) {
    return Names.find(spline.feature(), inputs.numeric())
        .orElseThrow(
            () ->
                new Refusal(
                    spline.key()
                        + ".feature: '"
                        + Names.brief(spline.feature())
                        + "' is "
                        + (Names.find(spline.feature(), inputs.text()).isPresent()
                            ? "a text feature, and a spline needs numbers: remove the spline"
                            : inputs.sparseIndex(spline.feature()).isPresent()
                                ? "stored sparse: make it a column of its own, and list it in features"
                                : "no numeric feature. "
                                    + Names.suggestion(spline.feature(), inputs.numeric()))));
  }

  /**
   * The two ends, and between them the values that part the weight evenly. No one value counts for
   * more than a piece, so a column that is nearly all zeros gets its knots among the other values.
   */
  private static List<Double> atQuantiles(
      List<ValueHistogram.Bin> bins, int pieces, Moments column) {
    if (bins.isEmpty() || !(column.range() > 0)) {
      return List.of();
    }
    double[] weights = bins.stream().mapToDouble(bin -> bin.weights()[0]).toArray();
    double cap = cap(weights, pieces);
    double total = Arrays.stream(weights).map(weight -> Math.min(weight, cap)).sum();
    TreeSet<Double> knots = new TreeSet<>(List.of(column.min() + 0.0, column.max() + 0.0));
    double before = 0;
    for (int b = 0, next = 1; b < weights.length; b++) {
      before += Math.min(weights[b], cap);
      // The margin keeps the rounding of the sums from deciding a tie.
      for (; next < pieces && before > total * next / pieces * (1 + 1e-9); next++) {
        if (b > 0 && b < weights.length - 1) {
          knots.add(bins.get(b).edge());
        }
      }
    }
    return List.copyOf(knots);
  }

  /**
   * The weight at which values are cut off, so that each is at most one piece's share of what is
   * left.
   */
  private static double cap(double[] weights, int pieces) {
    double[] rising = Arrays.stream(weights).sorted().toArray();
    for (int cut = 0; cut < Math.min(pieces, rising.length); cut++) {
      double share = Arrays.stream(rising, 0, rising.length - cut).sum() / (pieces - cut);
      if (rising[rising.length - 1 - cut] <= share) {
        return share;
      }
    }
    return rising[0];
  }
}
