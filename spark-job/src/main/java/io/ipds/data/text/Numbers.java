package io.ipds.data.text;

import com.fasterxml.jackson.core.io.NumberInput;
import io.ipds.linalg.Doubles;

/** Reads decimal numbers strictly: no hexadecimal, no type suffix, no NaN and no infinity. */
public final class Numbers {
  /** A whole number of this many digits is a double. */
  static final int EXACT_DIGITS = 15;

  private static final double[] POWERS = Doubles.of(23, i -> Double.parseDouble("1e" + i));

  private Numbers() {}

  /** The number, or NaN if the text is not a finite one. */
  public static double parse(String text, char decimal) {
    return parse(text, 0, text.length(), decimal);
  }

  /** The infinity that the text spells, or else NaN. */
  public static double infinity(String text) {
    return text.matches("(?i)[-+]?inf(inity)?")
        ? Math.copySign(Double.POSITIVE_INFINITY, text.startsWith("-") ? -1 : 1)
        : Double.NaN;
  }

  static double parse(String text, int from, int to, char decimal) {
    boolean negative = from < to && text.charAt(from) == '-';
    long digits = 0;
    int count = 0;
    int point = -1;
    for (int at = negative ? from + 1 : from; at < to; at++) {
      char c = text.charAt(at);
      if (c >= '0' && c <= '9' && count < EXACT_DIGITS) {
        digits = 10 * digits + (c - '0');
        count++;
      } else if (c == decimal && point < 0) {
        point = count;
      } else {
        return slowly(text.substring(from, to), decimal);
      }
    }
    double value = count == 0 ? Double.NaN : withDecimals(digits, point < 0 ? 0 : count - point);
    return negative ? -value : value;
  }

  /** Both operands are exact, so the quotient is correctly rounded. */
  static double withDecimals(long digits, int decimals) {
    return digits / POWERS[decimals];
  }

  /** An optional sign, digits with at most one point, and an optional exponent. */
  private static boolean isPlain(String text) {
    int start = afterSign(text, 0);
    int at = afterDigits(text, start);
    boolean point = text.startsWith(".", at);
    at = point ? afterDigits(text, at + 1) : at;
    if (at - start == (point ? 1 : 0)) {
      return false;
    }
    if (text.regionMatches(true, at, "e", 0, 1)) {
      int exponent = afterSign(text, at + 1);
      return exponent < text.length() && afterDigits(text, exponent) == text.length();
    }
    return at == text.length();
  }

  private static int afterSign(String text, int at) {
    return text.startsWith("-", at) || text.startsWith("+", at) ? at + 1 : at;
  }

  private static int afterDigits(String text, int from) {
    int at = from;
    while (at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9') {
      at++;
    }
    return at;
  }

  private static double slowly(String text, char decimal) {
    if (decimal != '.' && text.indexOf('.') >= 0) {
      return Double.NaN;
    }
    String plain = text.replace(decimal, '.').replace('\u2212', '-');
    // Jackson's parser rounds as Java's does, and is several times quicker on 17 digits.
    double value = isPlain(plain) ? NumberInput.parseDouble(plain, true) : Double.NaN;
    return Double.isInfinite(value) ? Double.NaN : value;
  }
}
