package io.ipds.problems.learning.model;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Roots;
import io.ipds.problems.learning.evaluation.BinaryMetrics;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.ValueHistogram;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.spec.LearningSpec;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/** A classifier's probability as the sigmoid of slope * score + intercept. */
public record Calibration(double slope, double intercept) implements Serializable {
  /** The slope stays above 0, so that the probability still orders the rows as the score does. */
  private static final double MIN_SLOPE = 1e-6;

  private static final int BINS = 400;

  public double probability(double score) {
    return 1 / (1 + Math.exp(-slope * score - intercept));
  }

  /**
   * Whether a model of this loss gets one: where the loss gives no probability, or is a priced
   * fit's.
   */
  public static boolean isNeeded(LearningSpec spec) {
    return spec.countsDecisions()
        || (spec.loss().classifies() && spec.loss() instanceof KinkedLoss);
  }

  /** Platt's fit to the labels of all rows, whose group is the last of these totals. */
  public static Calibration fit(List<GroupTotals> totals, long rows) {
    List<ValueHistogram.Bin> found =
        ((BinaryMetrics) totals.get(totals.size() - 1).metrics().orElseThrow()).bins(BINS);
    double[] negative = Doubles.of(found.size(), bin -> found.get(bin).weights()[0]);
    double[] positive = Doubles.of(found.size(), bin -> found.get(bin).weights()[1]);
    // As if each class had one more row with the other label, which keeps the slope finite.
    double row = (Doubles.sum(negative) + Doubles.sum(positive)) / rows;
    double ofNegative = row / (2 * row + Doubles.sum(negative));
    double ofPositive = 1 - row / (2 * row + Doubles.sum(positive));
    Bins bins =
        new Bins(
            Doubles.of(found.size(), bin -> found.get(bin).middle()),
            Doubles.plus(negative, 1, positive),
            Doubles.plus(Doubles.times(ofNegative, negative), ofPositive, positive));
    boolean isConstant = found.get(found.size() - 1).middle() - found.get(0).middle() < 1e-3;
    return bins.withSlope(
        isConstant
            ? MIN_SLOPE
            : Roots.ofFalling(
                slope -> bins.shortfall(bins.withSlope(slope), true), MIN_SLOPE, 1e4));
  }

  private record Bins(double[] scores, double[] all, double[] positive) {
    Calibration withSlope(double slope) {
      double reach = 50 + slope * Doubles.maxAbs(scores);
      return new Calibration(
          slope,
          Roots.ofFalling(
              intercept -> shortfall(new Calibration(slope, intercept), false), -reach, reach));
    }

    /** The log-likelihood's derivative in the slope, or in the intercept. */
    double shortfall(Calibration guess, boolean inSlope) {
      return IntStream.range(0, scores.length)
          .mapToDouble(
              bin ->
                  (positive[bin] - all[bin] * guess.probability(scores[bin]))
                      * (inSlope ? scores[bin] : 1))
          .sum();
    }
  }
}
