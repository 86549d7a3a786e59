package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Plot;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.solve.LearningResult;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** What each feature adds to a model's score. */
final class CoefficientSections {
  private static final int MAX_CURVES = 24;

  private CoefficientSections() {}

  /** The pieces of splines are left to {@link #curves}. */
  static Section bars(LearningResult fit, boolean standardized) {
    List<Feature> features = fit.model().features().list();
    FeatureScaling scaling = fit.data().scaling();
    double[] x = scaling.fromOriginal(fit.model().coefficients());
    int size = features.size() + 1;
    int[] plain =
        IntStream.range(0, scaling.dimension())
            .filter(j -> j % size > 0 && features.get(j % size - 1).piece().isEmpty())
            .toArray();
    Section section = new Section("What drives the score");
    return plain.length == 0
        ? section
        : section
            .text(
                "What each feature adds to the score: a level when it is present, and a number for each "
                    + (standardized ? "standard deviation" : "unit")
                    + " that it rises."
                    + (plain.length > Grid.MAX_ROWS
                        ? " These are the largest of " + Digits.count(plain.length) + "."
                        : "")
                    + " model.json has them all, in the data's own units.")
            .table(
                Grid.ofLargest(
                    "Feature",
                    "Effect",
                    Arrays.stream(plain)
                        .mapToObj(j -> new Grid.Line(scaling.describe(j, features), x[j]))));
  }

  static Section curves(LinearModel model) {
    List<Feature> numeric = model.features().inputs().numericFeatures();
    List<String> names =
        numeric.stream()
            .filter(feature -> feature.piece().isPresent())
            .map(Feature::name)
            .distinct()
            .toList();
    Section section = new Section("Curves");
    return names.isEmpty()
        ? section
        : section
            .text(
                "What each spline adds to the score, from 0 at its first knot. Beyond its first and last knot it is flat."
                    + (names.size() > MAX_CURVES
                        ? " These are the first of " + names.size() + "."
                        : ""))
            .plots(
                names.stream().limit(MAX_CURVES).map(name -> curve(model, numeric, name)).toList());
  }

  private static Plot curve(LinearModel model, List<Feature> numeric, String name) {
    Plot plot = new Plot(name, name, "added to the score");
    for (int score = 0; score < Math.min(Plot.MAX_LINES, model.scores()); score++) {
      List<Plot.Point> points = new ArrayList<>();
      double added = 0;
      for (int j = 0; j < numeric.size(); j++) {
        if (numeric.get(j).name().equals(name)) {
          Feature.Piece piece = numeric.get(j).piece().orElseThrow();
          if (points.isEmpty()) {
            points.add(new Plot.Point(piece.from(), 0));
          }
          added += model.coefficient(score, 1 + j) * (piece.to() - piece.from());
          points.add(new Plot.Point(piece.to(), added));
        }
      }
      plot.line(model.loss().hasClassScores() ? model.classes().get(score) : "", points);
    }
    return plot;
  }
}
