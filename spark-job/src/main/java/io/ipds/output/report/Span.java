package io.ipds.output.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The range of a column that a plot shows.
 *
 * @param unit 0 for an even scale. Else x lies at asinh(x / unit), which is even near 0 and
 *     logarithmic far from it
 * @param ofDates whether the numbers are days since 1970
 */
public record Span(double low, double high, double unit, boolean ofDates) implements Ruler {
  /** A curve is squeezed if the middle half of its knots gets less than this share of the width. */
  private static final double LEAST_SHARE = 0.15;

  /** The share of the rows that a plot may leave out at each end. */
  private static final double TAIL = 0.005;

  /** A tail is shown all the same if it adds less than this share to the range. */
  private static final double SHORT_TAIL = 0.1;

  /** The share of the width that a label of a compressed scale needs. */
  private static final double LABEL_WIDTH = 0.12;

  /**
   * The plainest span in which a curve with these rising knots is not squeezed: all of it, or else
   * all but the rows' tails, and those failing, the same on a compressed scale.
   */
  public static Span showing(double[] knots, Histogram rows, boolean ofDates) {
    int last = knots.length - 1;
    double unit =
        Arrays.stream(knots)
            .map(Math::abs)
            .filter(size -> size > 0)
            .sorted()
            .skip(last / 4)
            .findFirst()
            .orElse(1);
    double from = rows.quantile(TAIL);
    double to = rows.quantile(1 - TAIL);
    double low = from - knots[0] < SHORT_TAIL * (to - from) ? knots[0] : from;
    double high = knots[last] - to < SHORT_TAIL * (to - from) ? knots[last] : to;
    List<Span> spans =
        (ofDates ? DoubleStream.of(0) : DoubleStream.of(0, unit))
            .boxed()
            .flatMap(
                own ->
                    Stream.of(
                        new Span(knots[0], knots[last], own, ofDates),
                        new Span(low, high, own, ofDates)))
            .filter(span -> span.low < span.high)
            .toList();
    int quarter = (last + 1) / 4;
    ToDoubleFunction<Span> middle =
        span ->
            Math.min(1, span.share(knots[last - quarter]))
                - Math.max(0, span.share(knots[quarter]));
    return spans.stream()
        .filter(span -> middle.applyAsDouble(span) >= LEAST_SHARE)
        .findFirst()
        .orElseGet(() -> Collections.max(spans, Comparator.comparingDouble(middle)));
  }

  public boolean isCompressed() {
    return unit > 0;
  }

  private double place(double value) {
    return isCompressed()
        ? Math.copySign(Math.log(Math.abs(value / unit) + Math.hypot(value / unit, 1)), value)
        : value;
  }

  @Override
  public double share(double value) {
    return (place(value) - place(low)) / (place(high) - place(low));
  }

  /** Its ends, and the numbers that divide its width into this many equal steps. */
  public DoubleStream steps(int count) {
    return DoubleStream.concat(
        DoubleStream.of(low, high),
        IntStream.range(1, count)
            .mapToDouble(k -> place(low) + (place(high) - place(low)) * k / count)
            .map(place -> isCompressed() ? unit * Math.sinh(place) : place));
  }

  @Override
  public double[] ticks() {
    if (ofDates) {
      return DateLabels.ticks(low, high);
    }
    if (!isCompressed()) {
      return new Axis(low, high, false).ticks();
    }
    // The roundest numbers get their places first.
    List<Double> ticks = new ArrayList<>();
    int highest = (int) Math.log10(Math.max(-low, high));
    for (int digit : new int[] {0, 1, -1, 3, -3}) {
      for (int power = highest; power >= Math.log10(unit) - 1; power--) {
        double tick = digit * Math.pow(10, power);
        if (tick >= low
            && tick <= high
            && ticks.stream().allMatch(own -> Math.abs(share(own) - share(tick)) >= LABEL_WIDTH)) {
          ticks.add(tick);
        }
      }
    }
    return ticks.stream().mapToDouble(Double::doubleValue).sorted().toArray();
  }

  @Override
  public String label(double tick) {
    return ofDates
        ? DateLabels.label(tick, low, high)
        : new Axis(low, high, isCompressed()).label(tick);
  }

  /** Any value of the column, for a sentence. */
  public String inFull(double value) {
    return ofDates ? DateLabels.of(value, false) : Digits.of(value);
  }

  /** The names of the ranges that rising cuts make. Each includes its upper end. */
  public static List<String> rangesBetween(List<Double> cuts, boolean ofDates) {
    if (cuts.isEmpty()) {
      return List.of("(any)");
    }
    int digits =
        IntStream.range(1, cuts.size())
            .map(k -> Digits.toTellApart(cuts.get(k - 1), cuts.get(k)))
            .reduce(Digits.USUAL, Math::max);
    boolean withTime = cuts.stream().map(Math::floor).distinct().count() < cuts.size();
    List<String> ends =
        cuts.stream()
            .map(cut -> ofDates ? DateLabels.of(cut, withTime) : Digits.of(cut, digits))
            .toList();
    return Stream.of(
            Stream.of("\u2264 " + ends.get(0)),
            IntStream.range(1, ends.size())
                .mapToObj(k -> (ofDates ? "" : ends.get(k - 1) + " ") + "to " + ends.get(k)),
            Stream.of("> " + ends.get(ends.size() - 1)))
        .flatMap(names -> names)
        .toList();
  }
}
