package io.ipds.problems.learning.report;

import io.ipds.output.report.Plot;
import io.ipds.problems.learning.evaluation.ValueHistogram;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The points of a model's curves, from its histograms. */
final class QualityPoints {
  private static final int CALIBRATION_BANDS = 10;
  private static final int RESIDUAL_BANDS = 20;
  private static final int RESIDUAL_BARS = 40;

  /** The picture of the residuals leaves out this share of the weight at either end. */
  private static final double TAIL = 0.005;

  private QualityPoints() {}

  /**
   * The true against the false positive rate, as the threshold falls through bins of negative and
   * positive weight.
   */
  static List<Plot.Point> roc(List<ValueHistogram.Bin> bins) {
    double negatives = total(bins, 0);
    double positives = total(bins, 1);
    List<Plot.Point> points = new ArrayList<>(List.of(new Plot.Point(0, 0)));
    double negative = 0;
    double positive = 0;
    for (int k = bins.size() - 1; k >= 0; k--) {
      negative += bins.get(k).weights()[0];
      positive += bins.get(k).weights()[1];
      Plot.Point last = points.get(points.size() - 1);
      Plot.Point next = new Plot.Point(negative / negatives, positive / positives);
      if (k == 0 || next.x() - last.x() + next.y() - last.y() >= 0.01) {
        points.add(next);
      }
    }
    return points;
  }

  /**
   * The share of positive rows against the mean predicted probability, in bands of about equal
   * weight.
   */
  static List<Plot.Point> calibration(
      List<ValueHistogram.Bin> bins, DoubleUnaryOperator probability) {
    return bands(bins, QualityPoints::bothClasses, CALIBRATION_BANDS).stream()
        .map(band -> predictedAndPositive(band, probability))
        .toList();
  }

  static double bothClasses(ValueHistogram.Bin bin) {
    return bin.weights()[0] + bin.weights()[1];
  }

  /** A band's mean predicted probability, and its share of positive rows. */
  static Plot.Point predictedAndPositive(
      List<ValueHistogram.Bin> band, DoubleUnaryOperator probability) {
    double all = band.stream().mapToDouble(QualityPoints::bothClasses).sum();
    double predicted =
        band.stream()
            .mapToDouble(bin -> bothClasses(bin) * probability.applyAsDouble(bin.middle()))
            .sum();
    return new Plot.Point(predicted / all, total(band, 1) / all);
  }

  /**
   * The mean residual plus so many of its deviations, against the prediction. The bins are {@link
   * RegressionMetrics#predictions}.
   */
  static List<Plot.Point> residuals(List<ValueHistogram.Bin> bins, int deviations) {
    return bands(bins, bin -> bin.weights()[0], RESIDUAL_BANDS).stream()
        .map(
            band -> {
              double weight = total(band, 0);
              double mean = total(band, 1) / weight;
              double deviation = Math.sqrt(Math.max(0, total(band, 2) / weight - mean * mean));
              return new Plot.Point(
                  band.stream().mapToDouble(bin -> bin.weights()[0] * bin.middle()).sum() / weight,
                  mean + deviations * deviation);
            })
        .toList();
  }

  /**
   * The outline of a histogram in percent of the weight, over the range that holds nearly all of
   * {@code usual}.
   */
  static List<Plot.Point> histogram(List<ValueHistogram.Bin> bins, List<ValueHistogram.Bin> usual) {
    double low = quantile(usual, TAIL);
    double width =
        Math.max(Double.MIN_NORMAL, (quantile(usual, 1 - TAIL) - low) / (RESIDUAL_BARS - 1));
    double[] shares = new double[RESIDUAL_BARS];
    double total = total(bins, 0);
    for (ValueHistogram.Bin bin : bins) {
      double bar = Math.rint((bin.middle() - low) / width);
      if (bar >= 0 && bar < RESIDUAL_BARS) {
        shares[(int) bar] += 100 * bin.weights()[0] / total;
      }
    }
    return IntStream.range(0, 2 * RESIDUAL_BARS)
        .mapToObj(
            end -> new Plot.Point(low + width * (Math.ceil(end / 2.0) - 0.5), shares[end / 2]))
        .toList();
  }

  private static double quantile(List<ValueHistogram.Bin> bins, double share) {
    double left = share * total(bins, 0);
    for (ValueHistogram.Bin bin : bins) {
      left -= bin.weights()[0];
      if (left <= 0) {
        return bin.middle();
      }
    }
    return Double.NaN;
  }

  static double total(List<ValueHistogram.Bin> bins, int column) {
    return bins.stream().mapToDouble(bin -> bin.weights()[column]).sum();
  }

  /** At most this many runs of adjacent bins, of about equal weight. */
  static Collection<List<ValueHistogram.Bin>> bands(
      List<ValueHistogram.Bin> bins, ToDoubleFunction<ValueHistogram.Bin> weight, int count) {
    double total = bins.stream().mapToDouble(weight).sum();
    Map<Integer, List<ValueHistogram.Bin>> bands = new TreeMap<>();
    double before = 0;
    for (ValueHistogram.Bin bin : bins) {
      double own = weight.applyAsDouble(bin);
      bands
          .computeIfAbsent(
              Math.min(count - 1, (int) (count * (before + own / 2) / total)),
              band -> new ArrayList<>())
          .add(bin);
      before += own;
    }
    return bands.values();
  }
}
