package io.ipds.output.report;

import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Marks and labels for numbers that count days since 1970. */
final class DateLabels {
  private static final double SECONDS_OF_A_DAY = 86_400;

  /** No more labels of a whole date fit under a plot. */
  private static final int MAX_TICKS = 4;

  /** A distance between ticks, and the form of their labels. */
  private record Step(int count, ChronoUnit unit, String pattern) {
    double days() {
      return count * unit.getDuration().toSeconds() / SECONDS_OF_A_DAY;
    }
  }

  private static final List<Step> STEPS =
      Stream.of(
              steps(ChronoUnit.MINUTES, "MM-dd HH:mm", 1, 5, 15, 30),
              steps(ChronoUnit.HOURS, "MM-dd HH:mm", 1, 3, 6, 12),
              steps(ChronoUnit.DAYS, "uuuu-MM-dd", 1, 2, 4, 7, 14),
              steps(ChronoUnit.MONTHS, "uuuu-MM", 1, 2, 3, 6),
              steps(ChronoUnit.YEARS, "uuuu", 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000))
          .flatMap(steps -> steps)
          .toList();

  private DateLabels() {}

  private static Stream<Step> steps(ChronoUnit unit, String pattern, int... counts) {
    return Arrays.stream(counts).mapToObj(count -> new Step(count, unit, pattern));
  }

  private static Step step(double low, double high) {
    return STEPS.stream()
        .filter(step -> high - low < MAX_TICKS * step.days())
        .findFirst()
        .orElse(STEPS.get(STEPS.size() - 1));
  }

  /** The starts of round years, months, days, hours or minutes in a range. */
  static double[] ticks(double low, double high) {
    Step step = step(low, high);
    LocalDateTime origin = LocalDateTime.of(2000, 1, 1, 0, 0);
    long before = Math.floorDiv(step.unit().between(origin, time(low)), step.count()) - 1;
    return LongStream.rangeClosed(before, before + MAX_TICKS + 2)
        .mapToObj(k -> origin.plus(k * step.count(), step.unit()))
        .mapToDouble(time -> time.toEpochSecond(ZoneOffset.UTC) / SECONDS_OF_A_DAY)
        .filter(tick -> tick >= low && tick <= high)
        .toArray();
  }

  /** For one of that range's {@link #ticks}. */
  static String label(double tick, double low, double high) {
    return format(tick, step(low, high).pattern());
  }

  static String of(double days, boolean withTime) {
    return format(days, withTime ? "uuuu-MM-dd HH:mm" : "uuuu-MM-dd");
  }

  private static String format(double days, String pattern) {
    return DateTimeFormatter.ofPattern(pattern, Locale.ROOT).format(time(days));
  }

  private static LocalDateTime time(double days) {
    return LocalDateTime.ofEpochSecond(Math.round(days * SECONDS_OF_A_DAY), 0, ZoneOffset.UTC);
  }
}
