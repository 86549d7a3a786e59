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
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Each curve over the histogram of its column, the most important first. */
final class CurveSection {
  private static final int MAX_CURVES = 24;

  /** A straight piece is bent on a compressed axis, and is drawn through this many even steps. */
  private static final int STEPS = 40;

  private final Effects effects;

  CurveSection(Effects effects) {
    this.effects = effects;
  }

  Section section(Ranking ranking) {
    List<Ranking.Place> curves = ranking.of(Spline.class);
    Section section = new Section("Curves");
    return curves.isEmpty()
        ? section
        : section
            .text(
                "What each number adds to the score, less what its curve adds to the mean row. The grey bars show where the training rows lie, and one that dwarfs the others is cut short. Beyond its first and last knot a curve is flat."
                    + Ranking.leading(MAX_CURVES, curves.size())
                    + (effects.model.scores() > Plot.MAX_LINES
                        ? " Each shows the " + Plot.MAX_LINES + " classes that it moves most."
                        : ""))
            .plots(curves.stream().limit(MAX_CURVES).map(place -> plot(place.terms())).toList());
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
                span.steps(span.isCompressed() ? STEPS : 1))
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
