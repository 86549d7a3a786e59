package io.ipds.output.report;

import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;

/** The range of one axis of a plot, with round numbers to mark on it. */
record Axis(double low, double high, boolean logarithmic) implements Ruler {
  private static final int TICKS = 5;

  /** One that holds these values, which must be finite, and on a logarithmic axis above 0. */
  static Axis around(DoubleSummaryStatistics values, boolean logarithmic) {
    double low = values.getCount() == 0 ? 1 : values.getMin();
    double high = values.getCount() == 0 ? 1 : values.getMax();
    if (logarithmic) {
      double bottom = Math.floor(Math.log10(low));
      return new Axis(bottom, Math.max(bottom + 1, Math.ceil(Math.log10(high))), true);
    }
    // Differences in the last digits are rounding, and must not fill the plot.
    double least = 1e-9 * Math.abs(high);
    double margin = high - low > least ? 0 : high == 0 ? 1 : 0.01 * Math.abs(high);
    double step = step(high - low + 2 * margin);
    return new Axis(
        step * Math.floor((low - margin) / step + 1e-9),
        step * Math.ceil((high + margin) / step - 1e-9),
        false);
  }

  /** 1, 2 or 5 times a power of ten. */
  private static double step(double range) {
    double rough = range / (TICKS + 0.5);
    double power = Math.pow(10, Math.floor(Math.log10(rough)));
    return power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
  }

  @Override
  public double share(double value) {
    return ((logarithmic ? Math.log10(value) : value) - low) / (high - low);
  }

  @Override
  public double[] ticks() {
    double step = logarithmic ? Math.ceil((high - low) / TICKS) : step(high - low);
    double first = Math.ceil(low / step - 1e-9);
    return IntStream.range(0, 2 * TICKS)
        .mapToDouble(k -> step * (first + k))
        .filter(tick -> tick <= high + 1e-9 * step)
        .map(tick -> logarithmic ? Math.pow(10, tick) : tick + 0.0)
        .toArray();
  }

  @Override
  public String label(double tick) {
    int digits = logarithmic ? 1 : 2 + (int) Math.log10(Math.max(-low, high) / step(high - low));
    double size = logarithmic ? Math.abs(tick) : Math.max(-low, high);
    if (tick == 0 || size < 1e4 || size >= 1e9) {
      return Digits.of(tick, digits);
    }
    return size < 1e6 ? Digits.of(tick / 1e3, digits) + "k" : Digits.of(tick / 1e6, digits) + "M";
  }
}
