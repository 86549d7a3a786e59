package io.ipds.output.report;

import io.ipds.output.ResultSummary;
import io.ipds.solver.Progress;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The gap and the violation against passes, on a logarithmic scale, as inline SVG. */
final class TracePlot {
  private static final int WIDTH = 720;
  private static final int HEIGHT = 280;
  private static final int LEFT = 56;
  private static final int TOP = 28;
  private static final int BOTTOM = HEIGHT - 40;
  private static final int MAX_POINTS = 400;

  private final StringBuilder svg = new StringBuilder();
  private final List<Progress> trace;
  private final double lastPass;
  private final int lowest;
  private final int highest;

  private TracePlot(List<Progress> all) {
    int stride = 1 + all.size() / MAX_POINTS;
    trace =
        IntStream.range(0, all.size())
            .filter(i -> i % stride == 0 || i == all.size() - 1)
            .mapToObj(all::get)
            .toList();
    lastPass = Math.max(1, trace.stream().mapToDouble(Progress::passes).max().orElse(1));
    double[] logs =
        trace.stream()
            .flatMapToDouble(p -> DoubleStream.of(p.relativeGap(), p.violation()))
            .map(Math::log10)
            .filter(Double::isFinite)
            .toArray();
    lowest = (int) Math.max(-12, Math.floor(Arrays.stream(logs).min().orElse(-6)));
    highest = (int) Math.max(lowest + 2, Math.ceil(Arrays.stream(logs).max().orElse(0)));
  }

  static String of(List<Progress> trace) {
    TracePlot plot = new TracePlot(trace);
    plot.axes();
    plot.series("gap", "relative gap", LEFT, Progress::relativeGap);
    if (trace.stream().anyMatch(p -> p.violation() > 0)) {
      plot.series("violation", "largest violation", LEFT + 130, Progress::violation);
    }
    return "<svg role=\"img\" aria-label=\"Gap and violation against passes\" viewBox=\"0 0 "
        + WIDTH
        + " "
        + HEIGHT
        + "\">"
        + plot.svg
        + "</svg>\n";
  }

  private double x(double passes) {
    return LEFT + (WIDTH - LEFT - 20) * passes / lastPass;
  }

  /** A value of 0 lies on the bottom line. */
  private double y(double log) {
    return BOTTOM - (BOTTOM - TOP) * (Math.max(log, lowest) - lowest) / (highest - lowest);
  }

  private static String at(double coordinate) {
    return String.format(Locale.ROOT, "%.1f", coordinate);
  }

  private void label(double x, double y, String anchor, String kind, String text) {
    svg.append(
        "<text class=\""
            + kind
            + "\" x=\""
            + at(x)
            + "\" y=\""
            + at(y)
            + "\" text-anchor=\""
            + anchor
            + "\">"
            + text
            + "</text>");
  }

  private void axes() {
    for (int power = lowest; power <= highest; power += 1 + (highest - lowest) / 8) {
      svg.append(
          "<path class=\"grid\" d=\"M"
              + LEFT
              + " "
              + at(y(power))
              + "H"
              + at(x(lastPass))
              + "\"/>");
      label(LEFT - 8, y(power) + 4, "end", "axis", "1e" + power);
    }
    double decade = Math.pow(10, Math.floor(Math.log10(lastPass)));
    double step = lastPass / decade < 2 ? decade / 5 : lastPass / decade < 5 ? decade / 2 : decade;
    for (int tick = 0; tick * step <= lastPass; tick++) {
      label(x(tick * step), BOTTOM + 18, "middle", "axis", ResultSummary.number(tick * step, 4));
    }
    label(WIDTH / 2.0, HEIGHT - 4, "middle", "axis", "passes over the data");
  }

  private void series(String kind, String name, int legend, ToDoubleFunction<Progress> value) {
    List<Progress> points =
        trace.stream().filter(p -> Double.isFinite(value.applyAsDouble(p))).toList();
    StringJoiner line = new StringJoiner(" ");
    for (Progress p : points) {
      String x = at(x(p.passes()));
      String y = at(y(Math.log10(value.applyAsDouble(p))));
      line.add(x + "," + y);
      if (points.size() <= 60) {
        svg.append("<circle class=\"" + kind + "\" cx=\"" + x + "\" cy=\"" + y + "\" r=\"2.5\"/>");
      }
    }
    svg.append("<polyline class=\"" + kind + "\" points=\"" + line + "\"/>");
    label(legend, 14, "start", kind, "&#9679; " + name);
  }
}
