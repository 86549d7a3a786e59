package io.ipds.output.report;

import java.util.Locale;
import org.apache.commons.lang3.StringUtils;

/** The parts that all of a report's drawings share. Text is escaped here. */
final class Svg {
  private static final int MAX_TEXT = 52;

  private Svg() {}

  /** {@code drawing} and {@code legend} are markup. */
  static String figure(
      String title, int width, int height, CharSequence drawing, CharSequence legend) {
    return "<figure>"
        + Html.element("figcaption", title)
        + "<svg role=\"img\" aria-label=\""
        + Html.escaped(title)
        + "\" viewBox=\"0 0 "
        + width
        + " "
        + height
        + "\">"
        + drawing
        + "</svg><p class=\"legend\">"
        + legend
        + "</p></figure>\n";
  }

  static String text(double x, double y, String anchor, String text) {
    return String.format(
        Locale.ROOT,
        "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>",
        x,
        y,
        anchor,
        Html.escaped(StringUtils.abbreviate(text, MAX_TEXT)));
  }

  /** It rises toward its end, which is at this point. */
  static String slantedText(double x, double y, String text) {
    return String.format(
        Locale.ROOT,
        "<g transform=\"translate(%.1f %.1f) rotate(-55)\">%s</g>",
        x,
        y,
        text(0, 0, "end", text));
  }
}
