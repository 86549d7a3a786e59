package io.ipds.output.report;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** How the weight of some rows is spread over the values of a column. */
public final class Histogram {
  private static final int BARS = 40;

  /**
   * A bar is cut to this many times the next tallest, so that a column of mostly zeros shows its
   * other values.
   */
  private static final double TALLEST_OVER_NEXT = 5;

  /** Its ends are shares of the plot's width, and its height is a share of the tallest bar's. */
  record Bar(double from, double to, double height) {}

  /** Distinct and rising, each with a weight above 0. */
  private final double[] values;

  private final double[] weights;

  public Histogram(double[] cells, double[] cellWeights) {
    double[] sorted =
        IntStream.range(0, cells.length)
            .filter(i -> cellWeights[i] > 0)
            .mapToDouble(i -> cells[i] + 0.0)
            .toArray();
    Arrays.sort(sorted);
    values =
        IntStream.range(0, sorted.length)
            .filter(k -> k == 0 || sorted[k] > sorted[k - 1])
            .mapToDouble(k -> sorted[k])
            .toArray();
    weights = new double[values.length];
    for (int i = 0; i < cells.length; i++) {
      if (cellWeights[i] > 0) {
        weights[Arrays.binarySearch(values, cells[i] + 0.0)] += cellWeights[i];
      }
    }
  }

  /** The least value up to which there is this share of the weight; NaN if there are no rows. */
  double quantile(double share) {
    double left = share * Arrays.stream(weights).sum();
    for (int k = 0; k < values.length; k++) {
      left -= weights[k];
      if (left <= 0 || k == values.length - 1) {
        return values[k];
      }
    }
    return Double.NaN;
  }

  /**
   * Bars of one width, without the rows that lie beyond the ruler. Each value is spread over the
   * usual gap between two, since whole numbers would otherwise fall into the bars unevenly.
   */
  List<Bar> bars(Ruler ruler) {
    double[] gaps =
        IntStream.range(1, values.length)
            .mapToDouble(k -> values[k] - values[k - 1])
            .sorted()
            .toArray();
    double reach = values.length > BARS / 2 ? gaps[gaps.length / 2] / 2 : 0;
    double[] heights = new double[BARS];
    for (int k = 0; k < values.length; k++) {
      double middle = ruler.share(values[k]);
      if (middle >= 0 && middle <= 1) {
        double from = BARS * Math.max(0, ruler.share(values[k] - reach));
        double to = BARS * Math.min(1, ruler.share(values[k] + reach));
        int first = Math.min(BARS - 1, (int) from);
        if (to <= from) {
          heights[first] += weights[k];
        }
        for (int bar = first; bar < to && from < to; bar++) {
          heights[bar] += weights[k] * (Math.min(to, bar + 1) - Math.max(from, bar)) / (to - from);
        }
      }
    }
    double[] sorted = Arrays.stream(heights).sorted().toArray();
    double next = sorted[BARS - 2];
    double tallest =
        next > 0 ? Math.min(sorted[BARS - 1], TALLEST_OVER_NEXT * next) : sorted[BARS - 1];
    return IntStream.range(0, BARS)
        .filter(bar -> heights[bar] > 0)
        .mapToObj(
            bar ->
                new Bar(
                    (double) bar / BARS, (bar + 1.0) / BARS, Math.min(1, heights[bar] / tallest)))
        .toList();
  }
}
