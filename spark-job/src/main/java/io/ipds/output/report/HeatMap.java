package io.ipds.output.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;

/** Signed values on a labelled grid, as inline SVG. Rows and columns with no value are left out. */
public final class HeatMap {
  /** The width of the cells together, unless they are so many that their labels would overlap. */
  private static final int WIDTH = 222;

  private static final int LEAST_CELL = 13;
  private static final int TALLEST_CELL = 26;
  private static final int USUAL_HEIGHT = 200;

  /** A cell of this width has room for its value. */
  private static final int CELL_WITH_TEXT = 34;

  /** The room for the labels of the rows, which is enough for {@link #MAX_LABEL} characters. */
  private static final int LEFT = 136;

  private static final int TOP = 20;
  private static final int MAX_LABEL = 19;

  /** About the width of a character. */
  private static final int CHARACTER = 7;

  /** About the room that a character of a column's slanted label takes below the cells. */
  private static final int SLANTED_CHARACTER = 5;

  /** A label that is cut short is repeated under the map, up to this length. */
  private static final int MAX_EXPLAINED = 200;

  /**
   * Each sign has this many shades. All cells of a shade make one path, which keeps a page small.
   */
  private static final int SHADES = 10;

  /** Dark text is still readable on the strongest shade. */
  private static final double STRONGEST = 0.75;

  /** The name of a feature, and the labels of its bins. */
  public record Side(String name, List<String> labels) {}

  private final String title;
  private final Side down;
  private final Side across;
  private final double[][] values;
  private final int[] rows;
  private final int[] columns;

  /** {@code values} are by row and then by column, with NaN for a blank cell. */
  public HeatMap(String title, Side down, Side across, double[][] values) {
    this.title = title;
    this.down = down;
    this.across = across;
    this.values = values;
    rows =
        IntStream.range(0, values.length)
            .filter(r -> Arrays.stream(values[r]).anyMatch(Double::isFinite))
            .toArray();
    columns =
        IntStream.range(0, across.labels().size())
            .filter(c -> Arrays.stream(values).anyMatch(row -> Double.isFinite(row[c])))
            .toArray();
  }

  String html() {
    if (rows.length == 0) {
      return "";
    }
    int width = Math.max(LEAST_CELL, WIDTH / columns.length);
    int height = Math.max(LEAST_CELL, Math.min(TALLEST_CELL, USUAL_HEIGHT / rows.length));
    int bottom = TOP + height * rows.length;
    DoubleSummaryStatistics range =
        Arrays.stream(values)
            .flatMapToDouble(Arrays::stream)
            .filter(Double::isFinite)
            .summaryStatistics();
    StringBuilder svg =
        new StringBuilder(cells(width, height, Math.max(-range.getMin(), range.getMax())));
    svg.append(Svg.text(0, 11, "start", down.name()));
    List<String> explained = new ArrayList<>();
    for (int r = 0; r < rows.length; r++) {
      svg.append(
          Svg.text(
              LEFT - 5,
              TOP + height * (r + 0.5) + 4,
              "end",
              brief(down.labels().get(rows[r]), explained)));
    }
    List<String> labels =
        Arrays.stream(columns).mapToObj(c -> brief(across.labels().get(c), explained)).toList();
    int longest = labels.stream().mapToInt(String::length).max().orElseThrow();
    boolean slants = CHARACTER * longest > width;
    for (int c = 0; c < columns.length; c++) {
      double middle = LEFT + width * (c + 0.5);
      svg.append(
          slants
              ? Svg.slantedText(middle + 4, bottom + 9, labels.get(c))
              : Svg.text(middle, bottom + 14, "middle", labels.get(c)));
    }
    int whole = bottom + (slants ? SLANTED_CHARACTER * longest : 0) + 38;
    svg.append(Svg.text(LEFT + width * columns.length / 2.0, whole - 6, "middle", across.name()));
    return Svg.figure(
        title,
        LEFT + Math.max(WIDTH, width * columns.length) + 2,
        whole,
        svg,
        Html.escaped(
            "From "
                + Digits.signed(range.getMin())
                + " to "
                + Digits.signed(range.getMax())
                + ". "
                + String.join(" ", explained)));
  }

  /** A label that fits. If that is not all of it, it is numbered, and added to those to explain. */
  private static String brief(String label, List<String> explained) {
    if (label.length() <= MAX_LABEL) {
      return label;
    }
    String mark = "[" + (explained.size() + 1) + "]";
    explained.add(mark + " " + StringUtils.abbreviate(label, MAX_EXPLAINED) + ".");
    return StringUtils.abbreviate(label, "\u2026", MAX_LABEL - mark.length()) + mark;
  }

  private String cells(int width, int height, double largest) {
    Map<Long, StringBuilder> byShade = new TreeMap<>();
    StringBuilder texts = new StringBuilder();
    for (int r = 0; r < rows.length; r++) {
      for (int c = 0; c < columns.length; c++) {
        double value = values[rows[r]][columns[c]];
        if (Double.isFinite(value)) {
          int x = LEFT + width * c;
          int y = TOP + height * r;
          byShade
              .computeIfAbsent(Math.round(SHADES * value / largest), shade -> new StringBuilder())
              .append("M" + x + " " + y + "h" + width + "v" + height + "H" + x + "z");
          if (width >= CELL_WITH_TEXT) {
            texts.append(
                Svg.text(x + width / 2.0, y + height / 2.0 + 4, "middle", inCell(value, largest)));
          }
        }
      }
    }
    StringBuilder svg = new StringBuilder("<g class=\"cells\">");
    byShade.forEach(
        (shade, path) ->
            svg.append(
                String.format(
                    Locale.ROOT,
                    "<path class=\"%s\" fill-opacity=\"%.2f\" d=\"%s\"/>",
                    shade == 0 ? "level" : shade < 0 ? "lowers" : "raises",
                    shade == 0 ? 1 : STRONGEST * Math.abs(shade) / SHADES,
                    path)));
    return svg.append(texts).append("</g>").toString();
  }

  /** Rounded to the place of the largest value's second digit. */
  private static String inCell(double value, double largest) {
    double place = largest > 0 ? Math.pow(10, Math.floor(Math.log10(largest)) - 1) : 1;
    return Digits.of(place * Math.round(value / place), 2);
  }
}
