package io.ipds.problems.learning.model;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Roots;
import io.ipds.problems.learning.rows.ScoreBins;
import io.ipds.problems.learning.rows.ScoreHistogram;
import io.ipds.problems.learning.rows.TrainingSet;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A classifier's probability as the sigmoid of slope * score + intercept. */
public record Calibration(double slope, double intercept) implements Serializable {
  /** The slope stays above 0, so that the probability still orders the rows as the score does. */
  private static final double MIN_SLOPE = 1e-6;

  public double probability(double score) {
    return 1 / (1 + Math.exp(-slope * score - intercept));
  }

  /**
   * Platt's fit to the labels of all rows, by a pass that bins their scores. The model is in
   * original units.
   */
  public static Calibration fit(TrainingSet data, double[] model) {
    double[] weights = ScoreHistogram.of(data, model);
    // As if each class had one more row with the other label, which keeps the slope finite.
    double row = Doubles.sum(weights) / data.statistics().rows();
    double ofNegative = row / (2 * row + Arrays.stream(weights, 0, ScoreBins.COUNT).sum());
    double ofPositive =
        1 - row / (2 * row + Arrays.stream(weights, ScoreBins.COUNT, weights.length).sum());
    Bins bins =
        new Bins(
            Doubles.of(ScoreBins.COUNT, bin -> (ScoreBins.edge(bin) + ScoreBins.edge(bin + 1)) / 2),
            Doubles.of(ScoreBins.COUNT, bin -> weights[bin] + weights[ScoreBins.COUNT + bin]),
            Doubles.of(
                ScoreBins.COUNT,
                bin -> ofNegative * weights[bin] + ofPositive * weights[ScoreBins.COUNT + bin]));
    boolean isConstant = Arrays.stream(bins.all()).filter(weight -> weight > 0).count() == 1;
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
          .filter(bin -> all[bin] > 0)
          .mapToDouble(
              bin ->
                  (positive[bin] - all[bin] * guess.probability(scores[bin]))
                      * (inSlope ? scores[bin] : 1))
          .sum();
    }
  }
}
