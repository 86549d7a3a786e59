package io.ipds.output.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpanTest {
  private static final int ROWS = 4001;

  private static double[] column(ToDoubleFunction<Random> cell) {
    Random random = new Random(1);
    return Arrays.stream(Doubles.of(ROWS, i -> cell.applyAsDouble(random))).sorted().toArray();
  }

  private static Histogram histogram(double[] cells) {
    return new Histogram(cells, Doubles.filled(cells.length, 1));
  }

  /** With knots at 21 quantiles. The middle half of the rows must get room, and some ticks. */
  private static Span roomy(double[] sorted) {
    Span span = Span.showing(Doubles.of(21, k -> sorted[k * 200]), histogram(sorted), false);
    assertTrue(span.share(sorted[3000]) - span.share(sorted[1000]) >= 0.15, span.toString());
    assertTrue(span.low() <= sorted[21] && span.high() >= sorted[ROWS - 22], span.toString());
    assertTrue(
        Arrays.stream(span.ticks()).mapToObj(span::label).distinct().count() >= 3, span.toString());
    return span;
  }

  @Test
  void anEvenColumnIsShownWhole() {
    double[] cells = column(Random::nextGaussian);
    assertEquals(new Span(cells[0], cells[ROWS - 1], 0, false), roomy(cells));
  }

  @Test
  void aFewOutliersAreLeftOut() {
    Span span =
        roomy(column(random -> random.nextInt(500) == 0 ? 999_999_999 : random.nextDouble()));
    assertTrue(span.high() <= 1);
    assertFalse(span.isCompressed());
  }

  @Test
  void heavyTailsAreCompressed() {
    assertTrue(roomy(column(random -> Math.exp(8 + 2 * random.nextGaussian()))).isCompressed());
    assertTrue(roomy(column(random -> Math.tan(Math.PI * random.nextDouble()))).isCompressed());
  }

  @Test
  void wholeNumbersMakeAnEvenHistogram() {
    List<Histogram.Bar> bars =
        histogram(Doubles.of(57, i -> i)).bars(new Span(-0.5, 56.5, 0, false));
    assertEquals(40, bars.size());
    bars.forEach(bar -> assertEquals(1, bar.height(), 1e-9));
  }

  @ParameterizedTest
  @CsvSource({
    "2011-03-05, 2900, 2012|2014|2016|2018",
    "2023-11-20, 200, 2024-01|2024-03|2024-05",
    "1969-12-30, 2.5, 1969-12-30|1969-12-31|1970-01-01",
    "2024-02-29, 0.6, 02-29 00:00|02-29 06:00|02-29 12:00"
  })
  void datesAreMarkedAtRoundTimes(LocalDate first, double days, String labels) {
    Span span = new Span((double) first.toEpochDay(), first.toEpochDay() + days, 0, true);
    assertEquals(
        labels, Arrays.stream(span.ticks()).mapToObj(span::label).collect(Collectors.joining("|")));
  }

  @Test
  void rangesHaveTheDigitsThatTellThemApart() {
    assertEquals(
        List.of("\u2264 1.00001", "1.00001 to 1.00002", "> 1.00002"),
        Span.rangesBetween(List.of(1.00001, 1.00002), false));
    assertEquals(
        List.of("\u2264 1970-01-02", "to 1970-02-01", "> 1970-02-01"),
        Span.rangesBetween(List.of(1.0, 31.0), true));
  }
}
