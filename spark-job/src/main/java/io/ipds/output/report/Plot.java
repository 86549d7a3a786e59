package io.ipds.output.report;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Lines on two axes, as inline SVG. It is drawn as wide as a phone, so that its text stays readable
 * there.
 */
public final class Plot {
  /** The style sheet has a colour and a dash for this many lines. */
  public static final int MAX_LINES = 6;

  private static final int WIDTH = 360;
  private static final int HEIGHT = 250;
  private static final int LEFT = 48;
  private static final int RIGHT = WIDTH - 20;
  private static final int TOP = 24;
  private static final int BOTTOM = HEIGHT - 38;
  private static final int MAX_POINTS = 300;

  /** The points of a line are marked if it has no more than this. */
  private static final int MAX_MARKED = 30;

  /** The share of the height that the tallest bar of a histogram takes. */
  private static final double TALLEST_BAR = 0.4;

  /** A point that cannot be drawn, such as one that is not a number, is left out. */
  public record Point(double x, double y) {}

  private record Line(String name, List<Point> points) {}

  private final String title;
  private final String xName;
  private final String yName;
  private final List<Line> lines = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private List<Point> guide = List.of();
  private List<Point> band = List.of();
  private Optional<Ruler> span = Optional.empty();
  private List<Histogram.Bar> bars = List.of();
  private boolean logarithmicX;
  private boolean logarithmicY;

  public Plot(String title, String xName, String yName) {
    this.title = title;
    this.xName = xName;
    this.yName = yName;
  }

  /** A line without a name has no entry in the legend. */
  public Plot line(String name, List<Point> points) {
    lines.add(new Line(name, points));
    return this;
  }

  /**
   * Fixes the horizontal axis, which must hold every point, and draws the rows behind the lines.
   */
  public Plot over(Span across, Histogram rows) {
    span = Optional.of(across);
    bars = rows.bars(across);
    return this;
  }

  /** Shades what lies between two lines, behind the others. */
  public Plot band(List<Point> low, List<Point> high) {
    band =
        Stream.concat(
                low.stream(),
                IntStream.rangeClosed(1, high.size()).mapToObj(k -> high.get(high.size() - k)))
            .toList();
    return this;
  }

  /** A sentence under the plot. */
  public Plot note(String sentence) {
    notes.add(sentence);
    return this;
  }

  /** A dotted line to compare with. */
  public Plot guide(Point from, Point to) {
    guide = List.of(from, to);
    return this;
  }

  /**
   * Makes the horizontal axis logarithmic if its values so far are above 0 and span two powers of
   * ten.
   */
  public Plot withFittingScale() {
    DoubleSummaryStatistics xs = points().mapToDouble(Point::x).summaryStatistics();
    logarithmicX = xs.getMin() > 0 && xs.getMax() >= 99 * xs.getMin();
    return this;
  }

  Plot withLogarithmicHeight() {
    logarithmicY = true;
    return this;
  }

  private boolean isDrawn(Point point) {
    return Double.isFinite(point.x())
        && Double.isFinite(point.y())
        && (!logarithmicX || point.x() > 0)
        && (!logarithmicY || point.y() > 0);
  }

  private Stream<Point> points() {
    return Stream.concat(
            lines.stream().flatMap(line -> line.points().stream()),
            Stream.concat(guide.stream(), band.stream()))
        .filter(this::isDrawn);
  }

  String html() {
    if (points().findAny().isEmpty()) {
      return "";
    }
    Frame frame =
        new Frame(
            span.orElseGet(
                () ->
                    Axis.around(points().mapToDouble(Point::x).summaryStatistics(), logarithmicX)),
            Axis.around(points().mapToDouble(Point::y).summaryStatistics(), logarithmicY));
    StringBuilder svg = new StringBuilder(histogram()).append(frame.axes());
    svg.append(Svg.text(0, 11, "start", yName))
        .append(Svg.text((LEFT + RIGHT) / 2.0, HEIGHT - 6, "middle", xName));
    if (!guide.isEmpty() && guide.stream().allMatch(this::isDrawn)) {
      svg.append(frame.polyline("guide", guide));
    }
    if (!band.isEmpty()) {
      svg.append(frame.polyline("band", band));
    }
    StringBuilder legend = new StringBuilder();
    for (int k = 0; k < lines.size(); k++) {
      List<Point> drawn = thinned(lines.get(k).points().stream().filter(this::isDrawn).toList());
      String style = "series" + k % MAX_LINES;
      svg.append("<g class=\"" + style + "\">").append(frame.polyline("series", drawn));
      if (drawn.size() <= MAX_MARKED && span.isEmpty()) {
        drawn.forEach(point -> svg.append(frame.mark(point)));
      }
      svg.append("</g>");
      if (!lines.get(k).name().isEmpty() && !drawn.isEmpty()) {
        legend.append(
            "<span class=\""
                + style
                + "\">"
                + (k == 0 ? "&#9473;" : "&#9477;")
                + "&nbsp;"
                + Html.escaped(lines.get(k).name())
                + "</span> ");
      }
    }
    legend.append(Html.escaped(String.join(" ", notes)));
    return Svg.figure(title, WIDTH, HEIGHT, svg, legend);
  }

  /** Every bar that has rows can be seen. */
  private String histogram() {
    return bars.isEmpty()
        ? ""
        : bars.stream()
            .map(
                bar ->
                    String.format(
                        Locale.ROOT,
                        "M%.1f %dv-%.1fH%.1fV%dz",
                        LEFT + (RIGHT - LEFT) * bar.from(),
                        BOTTOM,
                        Math.max(1, TALLEST_BAR * (BOTTOM - TOP) * bar.height()),
                        LEFT + (RIGHT - LEFT) * bar.to(),
                        BOTTOM))
            .collect(Collectors.joining("", "<path class=\"rows\" d=\"", "\"/>"));
  }

  private static List<Point> thinned(List<Point> all) {
    int stride = 1 + all.size() / MAX_POINTS;
    return IntStream.range(0, all.size())
        .filter(i -> i % stride == 0 || i == all.size() - 1)
        .mapToObj(all::get)
        .toList();
  }

  /** Places values in the picture. */
  private record Frame(Ruler across, Axis up) {
    double x(double value) {
      return LEFT + (RIGHT - LEFT) * across.share(value);
    }

    double y(double value) {
      return BOTTOM - (BOTTOM - TOP) * up.share(value);
    }

    String axes() {
      StringBuilder svg = new StringBuilder();
      for (double tick : up.ticks()) {
        svg.append(
                String.format(
                    Locale.ROOT, "<path class=\"grid\" d=\"M%d %.1fH%d\"/>", LEFT, y(tick), RIGHT))
            .append(Svg.text(LEFT - 5, y(tick) + 4, "end", up.label(tick)));
      }
      for (double tick : across.ticks()) {
        svg.append(
                String.format(
                    Locale.ROOT, "<path class=\"grid\" d=\"M%.1f %dV%d\"/>", x(tick), TOP, BOTTOM))
            .append(Svg.text(x(tick), BOTTOM + 15, "middle", across.label(tick)));
      }
      return svg.toString();
    }

    String polyline(String style, List<Point> points) {
      return points.stream()
          .map(point -> String.format(Locale.ROOT, "%.1f,%.1f", x(point.x()), y(point.y())))
          .collect(Collectors.joining(" ", "<polyline class=\"" + style + "\" points=\"", "\"/>"));
    }

    String mark(Point point) {
      return String.format(
          Locale.ROOT, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>", x(point.x()), y(point.y()));
    }
  }
}
