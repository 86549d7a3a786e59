package io.ipds.data.text;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.Month;
import java.util.Locale;

/**
 * Reads a date from text, with any time and zone. It takes 2024-03-01 (also with / or .),
 * 01.03.2024, 1 Mar 2024 (also with -) and March 1, 2024. It does not take 01/03/2024, which may
 * begin with the day or the month. Python's _dates.py must read the same.
 */
final class DateText {
  private static final int MICROS_OF_A_SECOND = 1_000_000;

  private final String text;
  private int at;

  /** It has no stack trace, since the first cells of every text column are tried. */
  private static final class NoDate extends RuntimeException {
    private static final long serialVersionUID = 1;

    NoDate() {
      super(null, null, false, false);
    }
  }

  private DateText(String text) {
    this.text = text;
  }

  /** See {@link Dates}. NaN if the text is no date. */
  static double days(String text) {
    try {
      return Dates.ofMicros(new DateText(text.trim()).micros());
    } catch (NoDate | DateTimeException noDate) {
      return Double.NaN;
    }
  }

  private long micros() {
    long micros = date().toEpochDay() * Dates.MICROS_OF_A_DAY;
    if (takes('T') || takes(' ')) {
      micros += time();
      micros -= (long) zoneSeconds() * MICROS_OF_A_SECOND;
    }
    require(at == text.length());
    return micros;
  }

  private LocalDate date() {
    if (!isAtDigit()) {
      int month = monthName();
      require(takes(' '));
      int day = number(1, 2);
      require(takes(", ") || takes(' '));
      return LocalDate.of(number(4, 4), month, day);
    }
    int first = number(1, 4);
    int digits = at;
    require(at < text.length());
    char mark = text.charAt(at++);
    if (digits == 4) {
      require(mark == '-' || mark == '/' || mark == '.');
      int month = number(1, 2);
      require(takes(mark));
      return LocalDate.of(first, month, number(1, 2));
    }
    require(digits <= 2 && (mark == '.' || mark == '-' || mark == ' '));
    int month = mark == '.' ? number(1, 2) : monthName();
    require(takes(mark));
    return LocalDate.of(number(4, 4), month, first);
  }

  /** In English, whole or by its first three letters. */
  private int monthName() {
    int from = at;
    while (at < text.length() && Character.isLetter(text.charAt(at))) {
      at++;
    }
    String word = text.substring(from, at).toUpperCase(Locale.ROOT);
    for (Month month : Month.values()) {
      if (month.name().equals(word) || (word.length() == 3 && month.name().startsWith(word))) {
        return month.getValue();
      }
    }
    throw new NoDate();
  }

  /** In microseconds since midnight. Further digits are dropped, as Spark drops them. */
  private long time() {
    int hour = number(1, 2);
    require(takes(':'));
    int minute = sixtieths();
    int second = 0;
    int fraction = 0;
    if (takes(':')) {
      second = sixtieths();
      if (takes('.') || takes(',')) {
        require(isAtDigit());
        for (int unit = MICROS_OF_A_SECOND / 10; isAtDigit(); unit /= 10) {
          fraction += unit * (text.charAt(at++) - '0');
        }
      }
    }
    boolean isAfternoon = takes(" PM");
    if (isAfternoon || takes(" AM")) {
      require(hour >= 1 && hour <= 12);
      hour = hour % 12 + (isAfternoon ? 12 : 0);
    }
    require(hour < 24);
    return ((hour * 60L + minute) * 60 + second) * MICROS_OF_A_SECOND + fraction;
  }

  /** How far the clock is ahead of UTC; 0 if no zone follows. */
  private int zoneSeconds() {
    if (at == text.length()) {
      return 0;
    }
    takes(' ');
    if (takes('Z') || takes("UTC") || takes("GMT")) {
      return 0;
    }
    boolean isBehind = takes('-');
    require(isBehind || takes('+'));
    int seconds = 3600 * number(2, 2);
    if (takes(':') || isAtDigit()) {
      seconds += 60 * sixtieths();
      seconds += takes(':') ? sixtieths() : 0;
    }
    return isBehind ? -seconds : seconds;
  }

  private int sixtieths() {
    int value = number(2, 2);
    require(value < 60);
    return value;
  }

  private int number(int fewestDigits, int mostDigits) {
    int from = at;
    int value = 0;
    while (at - from < mostDigits && isAtDigit()) {
      value = 10 * value + (text.charAt(at++) - '0');
    }
    require(at - from >= fewestDigits);
    return value;
  }

  private boolean isAtDigit() {
    return at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9';
  }

  private boolean takes(char mark) {
    boolean isNext = at < text.length() && text.charAt(at) == mark;
    at += isNext ? 1 : 0;
    return isNext;
  }

  private boolean takes(String word) {
    boolean isNext = text.startsWith(word, at);
    at += isNext ? word.length() : 0;
    return isNext;
  }

  private static void require(boolean isWellFormed) {
    if (!isWellFormed) {
      throw new NoDate();
    }
  }
}
