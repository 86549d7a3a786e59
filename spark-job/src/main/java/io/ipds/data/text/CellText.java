package io.ipds.data.text;

import java.util.regex.Pattern;

/**
 * How users' text is written into a CSV file. A spreadsheet runs a cell that begins with =, +, - or
 * an at sign, unless an apostrophe comes first.
 */
public enum CellText {
  GUARDED,
  RAW;

  /**
   * Text that already has apostrophes there gets one more, so that reading can undo exactly one.
   */
  private static final Pattern FORMULA = Pattern.compile("'*+\\s*+[-=+@]");

  /** A lone sign, or a number in any notation, runs nothing. */
  private static final Pattern HARMLESS =
      Pattern.compile("[-+]([\\d.,]*+([eE][-+]?\\d+)?%?|(?i:inf|infinity))");

  public String written(String text) {
    return this == GUARDED && FORMULA.matcher(text).lookingAt() && !HARMLESS.matcher(text).matches()
        ? "'" + text
        : text;
  }

  /** Undoes {@link #written}. */
  public String read(String cell) {
    return this == GUARDED && cell.startsWith("'") && FORMULA.matcher(cell).lookingAt()
        ? cell.substring(1)
        : cell;
  }
}
