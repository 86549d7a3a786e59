package io.ipds.problems.learning.pass;

import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The order and the basis in which a {@link HessianSample} sums the numeric columns. A row is in
 * every piece of a curve, but under only two of the hat functions that peak at its knots. So the
 * intercept and the other numeric columns come first, and then each curve's hats, without that of
 * its first knot. Unless {@link FeatureScaling#sumsHats}, there are no hats, and the order is the
 * head's own.
 */
final class HatBasis {
  /** A curve whose pieces have the coordinates from {@code first} on. */
  private record Curve(int first, List<Double> knots) {}

  private final FeatureScaling scaling;
  private final List<Curve> curves = new ArrayList<>();

  /** The coordinates that come first. */
  final int[] dense;

  /**
   * By coordinate, for the intercept and the head's numeric columns: its place, or that of the hat
   * at the end of its piece.
   */
  final int[] place;

  HatBasis(FeatureScaling scaling) {
    this.scaling = scaling;
    int count = Math.min(scaling.hessianPattern().head.length, 1 + scaling.means.length);
    BitSet isPiece = new BitSet();
    int first = 1;
    for (Term.Numeric term :
        scaling.sumsHats() ? scaling.features().inputs().numericTerms() : List.<Term.Numeric>of()) {
      if (term instanceof Spline spline && spline.knots().size() > 2) {
        curves.add(new Curve(first, spline.knots()));
        isPiece.set(first, first + spline.knots().size() - 1);
      }
      first += term.features().size();
    }
    dense = IntStream.range(0, count).filter(j -> !isPiece.get(j)).toArray();
    int[] order = IntStream.concat(Arrays.stream(dense), isPiece.stream()).toArray();
    place = new int[count];
    for (int a = 0; a < count; a++) {
      place[order[a]] = a;
    }
  }

  boolean hasHats() {
    return !curves.isEmpty();
  }

  /**
   * A lower triangle of sums in this basis, as one on the head's own centred columns. It may be the
   * same array.
   */
  double[][] onHead(double[][] lower) {
    if (!hasHats()) {
      return lower;
    }
    int size = lower.length;
    double[][] matrix = new double[size][size];
    for (int a = 0; a < size; a++) {
      for (int b = 0; b <= a; b++) {
        int row = a < place.length ? place[a] : a;
        int column = b < place.length ? place[b] : b;
        matrix[a][b] = lower[Math.max(row, column)][Math.min(row, column)];
      }
      for (int b = 0; b < a && b < place.length; b++) {
        matrix[b][a] = matrix[a][b];
      }
    }
    Arrays.stream(matrix).forEach(this::toPieces);
    // The other rows are right by now, as far as they lie in the lower triangle.
    double[] column = new double[place.length];
    for (int b = 0; b < place.length; b++) {
      for (int a = 0; a < place.length; a++) {
        column[a] = matrix[a][b];
      }
      toPieces(column);
      for (int a = 0; a < place.length; a++) {
        matrix[a][b] = column[a];
      }
    }
    return matrix;
  }

  /**
   * A piece is its start plus its width times the sum of the hats from its end on. Entry 0 is the
   * intercept's.
   */
  private void toPieces(double[] sums) {
    for (Curve curve : curves) {
      double ofHats = 0;
      for (int k = curve.knots().size() - 2; k >= 0; k--) {
        int j = curve.first() + k;
        double start = curve.knots().get(k);
        ofHats += sums[j];
        sums[j] =
            (curve.knots().get(k + 1) - start) * ofHats + (start - scaling.centre[j]) * sums[0];
      }
    }
  }
}
