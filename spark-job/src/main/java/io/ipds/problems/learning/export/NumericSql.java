package io.ipds.problems.learning.export;

import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What each kind of numeric term adds to a score, given the term's coefficients in that score. */
final class NumericSql implements Term.Numeric.NumericVisitor<String> {
  private final Dialect dialect;
  private final Query query;
  private final CellSql cells;
  private final double[] coefficients;

  NumericSql(Dialect dialect, Query query, CellSql cells, double[] coefficients) {
    this.dialect = dialect;
    this.query = query;
    this.cells = cells;
    this.coefficients = coefficients;
  }

  @Override
  public String plainNumber(int column) {
    return dialect.times(coefficients[0], cells.number(column));
  }

  /**
   * Between two neighbouring ends of its pieces a curve is a line, and beyond them it is flat. So a
   * row takes one search and one product, however many pieces there are.
   */
  @Override
  public String spline(Spline spline) {
    List<Double> ends =
        Stream.concat(spline.knots().stream(), spline.trend().stream())
            .distinct()
            .sorted()
            .toList();
    List<Feature.Piece> pieces =
        spline.features().stream().map(own -> own.piece().orElseThrow()).toList();
    List<String> intercepts = new ArrayList<>();
    List<String> slopes = new ArrayList<>();
    for (int line = 0; line <= ends.size(); line++) {
      double start = line == 0 ? Double.NEGATIVE_INFINITY : ends.get(line - 1);
      double intercept = 0;
      double slope = 0;
      for (int k = 0; k < pieces.size(); k++) {
        Feature.Piece piece = pieces.get(k);
        if (start < piece.from()) {
          intercept += coefficients[k] * piece.from();
        } else if (start >= piece.to()) {
          intercept += coefficients[k] * piece.to();
        } else {
          slope += coefficients[k];
        }
      }
      intercepts.add(dialect.number(intercept));
      slopes.add(dialect.number(slope));
    }
    String place = query.define("piece", "1 + " + cells.cutsBelow(spline.column(), ends));
    return "("
        + dialect.element(intercepts, place)
        + " + "
        + dialect.element(slopes, place)
        + " * "
        + cells.finiteNumber(spline.column())
        + ")";
  }
}
