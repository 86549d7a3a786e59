package io.ipds.output.report;

import java.util.Locale;

/**
 * One cell of a report's table.
 *
 * @param note smaller text beside it, such as an interval; may be empty
 * @param bar for {@link Kind#BAR}, from -1 to 1; for {@link Kind#SIZE} and {@link Kind#SHADED},
 *     from 0 to 1
 */
public record Entry(Kind kind, String text, String note, double bar) {
  /** How it is drawn. */
  public enum Kind {
    TEXT,
    NUMBER,
    GOOD,
    BAD,
    GOOD_NUMBER,
    BAD_NUMBER,
    BAR,
    SIZE,
    SHADED
  }

  public static Entry text(String text) {
    return new Entry(Kind.TEXT, text, "", 0);
  }

  /** A number that is already formatted. */
  public static Entry figure(String text) {
    return new Entry(Kind.NUMBER, text, "", 0);
  }

  public static Entry number(double value) {
    return figure(Digits.of(value));
  }

  public static Entry verdict(boolean good, String text) {
    return new Entry(good ? Kind.GOOD : Kind.BAD, text, "", 0);
  }

  /**
   * A bar to the left or the right of the cell's middle, which {@code largest} would take to its
   * edge.
   */
  public static Entry bar(double value, double largest) {
    return new Entry(Kind.BAR, "", "", largest > 0 ? value / largest : 0);
  }

  /** A bar from the cell's left edge, for a value that cannot be negative. */
  public static Entry size(double value, double largest) {
    return new Entry(Kind.SIZE, "", "", largest > 0 ? value / largest : 0);
  }

  public static Entry shaded(String text, double share) {
    return new Entry(Kind.SHADED, text, "", Double.isFinite(share) ? share : 0);
  }

  public Entry noted(String beside) {
    return new Entry(kind, text, beside, bar);
  }

  boolean isNumeric() {
    return kind == Kind.NUMBER
        || kind == Kind.GOOD_NUMBER
        || kind == Kind.BAD_NUMBER
        || kind == Kind.SHADED;
  }

  String html() {
    String content =
        Html.escaped(text) + (note.isEmpty() ? "" : " <small>" + Html.escaped(note) + "</small>");
    return switch (kind) {
      case TEXT -> "<td>" + content + "</td>";
      case NUMBER -> "<td class=\"number\">" + content + "</td>";
      case GOOD -> "<td class=\"good\">" + content + "</td>";
      case BAD -> "<td class=\"bad\">" + content + "</td>";
      case GOOD_NUMBER -> "<td class=\"number good\">" + content + "</td>";
      case BAD_NUMBER -> "<td class=\"number bad\">" + content + "</td>";
      case SHADED ->
          String.format(
              Locale.ROOT,
              "<td class=\"number\" style=\"background:rgba(31,111,196,%.2f)\">%s</td>",
              0.35 * bar,
              content);
      case SIZE ->
          String.format(
              Locale.ROOT, "<td class=\"size\"><div style=\"width:%.1f%%\"></div></td>", 100 * bar);
      case BAR ->
          String.format(
              Locale.ROOT,
              "<td class=\"bar\"><div class=\"%s\" style=\"margin-left:%.1f%%;width:%.1f%%\"></div></td>",
              bar < 0 ? "lowers" : "raises",
              50 + 50 * Math.min(0, bar),
              50 * Math.abs(bar));
    };
  }
}
