package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.WrittenScores;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;

/** For a classifier of two classes. */
public final class BinaryMetrics extends Metrics {
  private static final long serialVersionUID = 1;

  /** A probability counts as at least this, so that one sure mistake leaves the log loss finite. */
  private static final double LEAST_PROBABILITY = 1e-15;

  private final ValueHistogram scores;

  BinaryMetrics(int bins) {
    scores = new ValueHistogram(bins, 2);
  }

  @Override
  public void add(Block block, WrittenScores written, RowBuffers rows, int from, int to) {
    for (int i = from; i < to; i++) {
      scores.add(rows.score[i], block.label[i] > 0 ? 1 : 0, block.weights()[i]);
    }
  }

  @Override
  public void add(Metrics other) {
    scores.add(((BinaryMetrics) other).scores);
  }

  /** The weights of the negative and of the positive rows by score, in at most this many bins. */
  public List<ValueHistogram.Bin> bins(int most) {
    ValueHistogram coarser = new ValueHistogram(most, 2);
    coarser.add(scores);
    return coarser.bins();
  }

  @Override
  public Map<String, Double> measures(GroupTotals totals, DoubleUnaryOperator probability) {
    List<ValueHistogram.Bin> bins = scores.bins();
    double logLoss = 0;
    for (ValueHistogram.Bin bin : bins) {
      double chance =
          Doubles.clip(
              probability.applyAsDouble(bin.middle()), LEAST_PROBABILITY, 1 - LEAST_PROBABILITY);
      logLoss -= bin.weights()[0] * Math.log1p(-chance) + bin.weights()[1] * Math.log(chance);
    }
    Map<String, Double> measures = new LinkedHashMap<>();
    double auc = areaUnderCurve(bins);
    measures.put("auc", auc);
    measures.put("gini", 2 * auc - 1);
    measures.put("ks", largestSeparation(bins));
    measures.put("precision", Rate.PRECISION.of(totals.confusion.weights()));
    measures.put("logLoss", logLoss / totals.weight.value());
    return measures;
  }

  /**
   * Kolmogorov and Smirnov's statistic: the most that the two classes' shares below a score differ.
   */
  private static double largestSeparation(List<ValueHistogram.Bin> bins) {
    double negatives = bins.stream().mapToDouble(bin -> bin.weights()[0]).sum();
    double positives = bins.stream().mapToDouble(bin -> bin.weights()[1]).sum();
    double difference = 0;
    double largest = 0;
    for (ValueHistogram.Bin bin : bins) {
      difference += bin.weights()[0] / negatives - bin.weights()[1] / positives;
      largest = Math.max(largest, Math.abs(difference));
    }
    return largest;
  }

  /** The negative class comes first. */
  @Override
  public double[][] confusion(GroupTotals totals) {
    double[] weights = totals.confusion.weights();
    return new double[][] {Arrays.copyOf(weights, 2), Arrays.copyOfRange(weights, 2, 4)};
  }

  @Override
  public List<List<ValueHistogram.Bin>> rankings() {
    return List.of(scores.bins());
  }
}
