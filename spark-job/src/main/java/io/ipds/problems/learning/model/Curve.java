package io.ipds.problems.learning.model;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;

/** What a numeric term adds to a score, as a function of its column. A plain number's is a line. */
record Curve(List<Feature> features, double[] slopes) {
  /** Those of a model, by the names of their terms in lower case. */
  static Map<String, Curve> byName(Inputs inputs, IntToDoubleFunction coefficientAt) {
    Map<String, Curve> curves = new HashMap<>();
    int next = 1;
    for (Term.Numeric term : inputs.numericTerms()) {
      int first = next;
      List<Feature> features = term.features();
      curves.put(
          Names.folded(term.name()),
          new Curve(
              features, Doubles.of(features.size(), k -> coefficientAt.applyAsDouble(first + k))));
      next += features.size();
    }
    return curves;
  }

  private double at(double x) {
    return Doubles.dot(
        slopes,
        Doubles.of(
            slopes.length,
            k ->
                features
                    .get(k)
                    .piece()
                    .map(piece -> Doubles.clip(x, piece.from(), piece.to()))
                    .orElse(x)));
  }

  private static List<Optional<Feature.Piece>> pieces(List<Feature> features) {
    return features.stream().map(Feature::piece).toList();
  }

  /**
   * Unless a term has the same pieces, sets its coefficients so that it agrees with this curve at
   * its knots. They begin at {@code first}, and the intercept at 0 takes up the rest. A plain
   * number agrees at the ends of this curve's first and last piece.
   */
  void redraw(Term.Numeric term, double[] coefficients, int first) {
    List<Feature> others = term.features();
    if (pieces(others).equals(pieces(features))) {
      return;
    }
    List<Double> knots =
        term instanceof Spline spline
            ? spline.knots()
            : List.of(
                features.get(0).piece().orElseThrow().from(),
                features.get(slopes.length - 1).piece().orElseThrow().to());
    Arrays.fill(coefficients, first, first + others.size(), 0);
    coefficients[0] += at(knots.get(0));
    for (int k = 0; k + 1 < knots.size(); k++) {
      double slope = (at(knots.get(k + 1)) - at(knots.get(k))) / (knots.get(k + 1) - knots.get(k));
      coefficients[first + k] = slope;
      coefficients[0] -= slope * knots.get(k);
    }
  }
}
