package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import io.ipds.output.report.Histogram;
import io.ipds.output.report.Plot;
import io.ipds.output.report.Section;
import io.ipds.output.report.Span;
import io.ipds.problems.learning.evaluation.TermSample;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.inference.Coefficient;
import io.ipds.problems.learning.inference.Covariance;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Each curve over the histogram of its column, the most important first. */
final class CurveSection {
  private static final int MAX_CURVES = 24;

  /**
   * A band is bent, as is a straight piece on a compressed axis. They are drawn through this many
   * even steps.
   */
  private static final int STEPS = 40;

  private final Effects effects;
  private final Optional<Covariance> covariance;

  CurveSection(Effects effects, Optional<Covariance> covariance) {
    this.effects = effects;
    this.covariance = covariance;
  }

  Section section(Ranking ranking) {
    return Ranking.ofLeading(
        "Curves",
        ranking.of(Spline.class),
        MAX_CURVES,
        "What each number adds to the score, less what its curve adds to the mean row. The grey bars show where the training rows lie, and one that dwarfs the others is cut short. Beyond its first and last knot a curve is flat."
            + (covariance.isPresent()
                ? " The band is the 95% interval at each point, not of the curve as a whole."
                : ""),
        effects.model.scores() > Plot.MAX_LINES
            ? " Each shows the " + Plot.MAX_LINES + " classes that it moves most."
            : "",
        (section, shown) ->
            section.plots(shown.stream().map(place -> plot(place.terms())).toList()));
  }

  /** Takes the terms of a feature, of which the first is a spline. */
  private Plot plot(List<Term> terms) {
    Spline spline = (Spline) terms.get(0);
    Optional<EmptyCell> empty = Effects.emptyCell(terms);
    Histogram rows = filledRows(spline, empty);
    double[] corners = Effects.corners(spline);
    Span span =
        Span.showing(
            corners, rows, effects.model.features().inputs().dates().contains(spline.name()));
    double[] drawn =
        DoubleStream.concat(
                Arrays.stream(corners).filter(x -> x > span.low() && x < span.high()),
                span.steps(span.isCompressed() || covariance.isPresent() ? STEPS : 1))
            .sorted()
            .distinct()
            .toArray();
    Plot plot =
        new Plot(
                spline.name(),
                spline.name() + (span.isCompressed() ? ", on a compressed scale" : ""),
                "added to the score")
            .over(span, rows);
    List<Term> shown = Stream.<Term>concat(Stream.of(spline), empty.stream()).toList();
    List<Integer> scores = effects.scoresByVariance(shown);
    for (int score : scores.stream().limit(Plot.MAX_LINES).sorted().toList()) {
      DoubleUnaryOperator curve = centred(shown, score);
      plot.line(
          effects.classOf(score),
          Arrays.stream(drawn).mapToObj(x -> new Plot.Point(x, curve.applyAsDouble(x))).toList());
    }
    int main = scores.get(0);
    DoubleUnaryOperator curve = centred(shown, main);
    covariance.ifPresent(known -> addBand(plot, known, shown, drawn));
    String ofClass = effects.model.loss().hasClassScores() ? " for " + effects.classOf(main) : "";
    for (double end : new double[] {corners[0], corners[corners.length - 1]}) {
      if (end < span.low() || end > span.high()) {
        plot.note(
            "It goes on to "
                + Digits.signed(curve.applyAsDouble(end))
                + ofClass
                + " at "
                + span.inFull(end)
                + ".");
      }
    }
    empty.ifPresent(
        term ->
            effects
                .levels(term)
                .forEach(
                    level ->
                        plot.note(
                            "An empty cell ("
                                + Digits.percent(level.share())
                                + " of the rows) adds "
                                + Digits.signed(
                                    curve.applyAsDouble(
                                            effects
                                                .model
                                                .means()
                                                .getOrDefault(spline.name(), Double.NaN))
                                        + effects.coefficient(main, level.position()))
                                + ofClass
                                + ".")));
    return plot;
  }

  private void addBand(Plot plot, Covariance known, List<Term> shown, double[] drawn) {
    DoubleUnaryOperator curve = centred(shown, 0);
    List<Plot.Point> low = new ArrayList<>();
    List<Plot.Point> high = new ArrayList<>();
    for (double x : drawn) {
      Coefficient height =
          new Coefficient(
              curve.applyAsDouble(x), known.standardErrorOfScore(effects.centredFactors(shown, x)));
      if (!height.hasError()) {
        plot.note("It has no band, since not all of it has a standard error.");
        return;
      }
      low.add(new Plot.Point(x, height.low()));
      high.add(new Plot.Point(x, height.high()));
    }
    plot.band(low, high);
  }

  private DoubleUnaryOperator centred(List<Term> shown, int score) {
    double mean = effects.inSample(shown, score).mean();
    return effects.curve((Spline) shown.get(0), score).andThen(height -> height - mean);
  }

  /** Empty cells hold the column's mean, and are left out if a term tells them apart. */
  private Histogram filledRows(Spline spline, Optional<EmptyCell> empty) {
    TermSample sample = effects.sample();
    double[] weights = sample.weights().clone();
    empty
        .map(sample::cells)
        .ifPresent(
            positions ->
                Arrays.setAll(
                    weights, i -> positions[i] < effects.model.features().size() ? 0 : weights[i]));
    return new Histogram(sample.cells(spline), weights);
  }
}
