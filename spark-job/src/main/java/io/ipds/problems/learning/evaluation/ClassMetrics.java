package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.WrittenScores;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * For a classifier with a score for each class. Its AUC, precision and recall are plain means over
 * the classes that have one.
 */
final class ClassMetrics extends Metrics {
  private static final long serialVersionUID = 1;

  /** Of more entries than this in all groups' confusion matrices, only that of all rows is kept. */
  private static final int MAX_ENTRIES = 100_000;

  /** By class: the odds on it, among the rows of other classes and among its own. */
  private final ValueHistogram[] odds;

  /**
   * By class: the weight of its rows, of those predicted to be of it, and of those that are both.
   */
  private final double[] actual;

  private final double[] predicted;
  private final double[] right;
  private final double[][] confusion;

  ClassMetrics(int classes, int bins, int groups) {
    odds = new ValueHistogram[classes];
    Arrays.setAll(odds, k -> new ValueHistogram(bins, 2));
    actual = new double[classes];
    predicted = new double[classes];
    right = new double[classes];
    confusion =
        new double[groups == 1 || (long) groups * classes * classes <= MAX_ENTRIES ? classes : 0]
            [classes];
  }

  @Override
  public void add(Block block, WrittenScores written, RowBuffers rows, int from, int to) {
    PreciseMargins margins = (PreciseMargins) written;
    double[] shares = new double[odds.length];
    for (int i = from; i < to; i++) {
      margins.aboveOwn(i, shares);
      int best = 0;
      for (int k = 1; k < shares.length; k++) {
        best = shares[k] > shares[best] ? k : best;
      }
      double top = shares[best];
      double others = 0;
      for (int k = 0; k < shares.length; k++) {
        shares[k] = Math.exp(shares[k] - top);
        others += k == best ? 0 : shares[k];
      }
      int own = margins.own[i];
      double weight = block.weights()[i];
      for (int k = 0; k < shares.length; k++) {
        odds[k].add(
            shares[k] / Math.max(1e-300, others + (1 - shares[k])), k == own ? 1 : 0, weight);
      }
      count(own, best, weight);
    }
  }

  private void count(int own, int best, double weight) {
    predicted[best] += weight;
    if (own >= 0) {
      actual[own] += weight;
      right[own] += own == best ? weight : 0;
      if (confusion.length > 0) {
        confusion[own][best] += weight;
      }
    }
  }

  @Override
  public void add(Metrics metrics) {
    ClassMetrics other = (ClassMetrics) metrics;
    IntStream.range(0, odds.length).forEach(k -> odds[k].add(other.odds[k]));
    IntStream.range(0, confusion.length)
        .forEach(k -> Doubles.add(confusion[k], 1, other.confusion[k]));
    Doubles.add(actual, 1, other.actual);
    Doubles.add(predicted, 1, other.predicted);
    Doubles.add(right, 1, other.right);
  }

  private double meanOverClasses(IntToDoubleFunction measure) {
    return IntStream.range(0, odds.length)
        .mapToDouble(measure)
        .filter(Double::isFinite)
        .average()
        .orElse(Double.NaN);
  }

  @Override
  public Map<String, Double> measures(GroupTotals totals, DoubleUnaryOperator probability) {
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("accuracy", Doubles.sum(right) / Doubles.sum(predicted));
    measures.put("auc", meanOverClasses(k -> areaUnderCurve(odds[k].bins())));
    measures.put("precision", meanOverClasses(k -> right[k] / predicted[k]));
    measures.put("recall", meanOverClasses(k -> right[k] / actual[k]));
    measures.put("logLoss", totals.mean(RowFunction.LOSS).value());
    return measures;
  }

  @Override
  public double[][] confusion(GroupTotals totals) {
    return confusion;
  }

  @Override
  public List<List<ValueHistogram.Bin>> rankings() {
    return Arrays.stream(odds).map(ValueHistogram::bins).toList();
  }
}
