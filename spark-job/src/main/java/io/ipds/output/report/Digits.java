package io.ipds.output.report;

import io.ipds.output.ResultSummary;
import java.util.Locale;

/** Numbers as a reader wants them: three or four digits. One that does not exist is a dash. */
public final class Digits {
  public static final int USUAL = 4;
  private static final String NONE = "\u2013";

  private Digits() {}

  public static String of(double value) {
    return of(value, USUAL);
  }

  static String of(double value, int digits) {
    if (!Double.isFinite(value)) {
      return NONE;
    }
    String plain = ResultSummary.number(value, digits);
    if (!plain.matches("-?\\d+")) {
      return plain;
    }
    return plain.length() < digits + 5
        ? count(Long.parseLong(plain))
        : String.format(Locale.ROOT, "%." + (digits - 1) + "e", value)
            .replaceFirst("\\.?0*e\\+0?", "e");
  }

  /** An effect: three digits, and its sign even if that is plus. */
  public static String signed(double value) {
    return (value > 0 ? "+" : "") + of(value, USUAL - 1);
  }

  /** The usual digits, or as many more as tell these two numbers apart. */
  public static int toTellApart(double first, double second) {
    int digits = USUAL;
    while (digits < 17 && first != second && of(first, digits).equals(of(second, digits))) {
      digits++;
    }
    return digits;
  }

  public static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  /** A count in full, and any other weight with the usual digits. */
  public static String weight(double weight) {
    return weight == Math.rint(weight) && weight < 1e15 ? count((long) weight) : of(weight);
  }

  /** Only 0 and 1 themselves are shown as 0% and 100%. */
  public static String percent(double share) {
    if (!Double.isFinite(share)) {
      return NONE;
    }
    double percent = 100 * share;
    if (percent > 99.95 && percent < 100) {
      return ">99.9%";
    }
    return (Math.abs(percent) < 1 ? of(percent, 2) : String.format(Locale.ROOT, "%.1f", percent))
        + "%";
  }
}
