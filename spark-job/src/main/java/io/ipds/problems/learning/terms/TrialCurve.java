package io.ipds.problems.learning.terms;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.linalg.SubsetCholesky;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.Pieces;
import io.ipds.problems.learning.features.Spline;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A {@link Spline} in a trial fit, with each piece standardised as the final fit has it. A row's
 * score lies between those of two knots.
 */
final class TrialCurve implements TrialTerm {
  final Spline spline;
  final Prior ofPieces;
  final Prior ofTrend;

  /** By row: the knot that starts its piece, and how far along that it lies. */
  private final byte[] start;

  private final float[] fraction;

  /** By coefficient: what it multiplies at each knot. */
  private final double[][] atKnots;

  /** {@code values} has no empty cell. The deviation is where the whole curve's starts. */
  TrialCurve(Spline spline, double[] values, double[] weight, double deviation) {
    this.spline = spline;
    double[] knots = Doubles.of(spline.knots().size(), spline.knots()::get);
    Pieces pieces = new Pieces(values, knots);
    ofPieces = new Prior(deviation / Math.sqrt(pieces.count()));
    ofTrend = new Prior(deviation);
    start = new byte[values.length];
    fraction = new float[values.length];
    for (int i = 0; i < values.length; i++) {
      start[i] = (byte) pieces.of(i);
      fraction[i] = (float) pieces.fraction(i);
    }
    Products products = products(weight, knots.length);
    List<Feature> features = spline.features();
    atKnots = new double[features.size()][];
    for (int k = 0; k < atKnots.length; k++) {
      Feature.Piece piece = features.get(k).piece().orElseThrow();
      double width = piece.to() - piece.from();
      atKnots[k] =
          standardised(
              Doubles.of(
                  knots.length,
                  t -> (Doubles.clip(knots[t], piece.from(), piece.to()) - piece.from()) / width),
              products,
              spline.leastDeviation(k) / width);
    }
  }

  /**
   * The weighted sums of the products of the knots' hat functions: each with itself, and with the
   * next.
   */
  private record Products(double[] own, double[] next) {
    double[] times(double[] v) {
      return Doubles.of(
          v.length,
          t ->
              own[t] * v[t]
                  + (t > 0 ? next[t - 1] * v[t - 1] : 0)
                  + (t + 1 < v.length ? next[t] * v[t + 1] : 0));
    }
  }

  private Products products(double[] weight, int knots) {
    double[] own = new double[knots];
    double[] next = new double[knots];
    for (int i = 0; i < start.length; i++) {
      int t = Byte.toUnsignedInt(start[i]);
      double f = fraction[i];
      own[t] += weight[i] * (1 - f) * (1 - f);
      next[t] += weight[i] * (1 - f) * f;
      own[t + 1] += weight[i] * f * f;
    }
    return new Products(own, next);
  }

  private static double[] standardised(double[] atKnots, Products products, double leastDeviation) {
    double[] mass = products.times(Doubles.filled(atKnots.length, 1));
    double mean = Doubles.dot(mass, atKnots) / Doubles.sum(mass);
    double[] centred = Doubles.of(atKnots.length, t -> atKnots[t] - mean);
    double deviation = Math.sqrt(Doubles.dot(centred, products.times(centred)) / Doubles.sum(mass));
    return Doubles.times(deviation > 1e-12 ? 1 / Math.max(deviation, leastDeviation) : 0, centred);
  }

  private int knots() {
    return atKnots[0].length;
  }

  @Override
  public int size() {
    return atKnots.length;
  }

  @Override
  public void addScores(double[] coefficients, int from, int to, double[] score) {
    double[] height = new double[knots()];
    IntStream.range(0, size()).forEach(k -> Doubles.add(height, coefficients[k], atKnots[k]));
    for (int i = from; i < to; i++) {
      int t = Byte.toUnsignedInt(start[i]);
      score[i] += height[t] + fraction[i] * (height[t + 1] - height[t]);
    }
  }

  @Override
  public double[] gather(double[] weight) {
    double[] whole = new double[knots()];
    double[] along = new double[knots()];
    for (int i = 0; i < start.length; i++) {
      int t = Byte.toUnsignedInt(start[i]);
      whole[t] += weight[i];
      along[t] += weight[i] * fraction[i];
    }
    double[] byKnot = Doubles.of(knots(), t -> whole[t] - along[t] + (t > 0 ? along[t - 1] : 0));
    return Doubles.of(size(), k -> Doubles.dot(atKnots[k], byKnot));
  }

  @Override
  public Diagonal block(double[] curvature, double[] penalty) {
    Products products = products(curvature, knots());
    double[][] matrix = new double[size()][size()];
    for (int k = 0; k < size(); k++) {
      double[] product = products.times(atKnots[k]);
      for (int l = 0; l <= k; l++) {
        matrix[k][l] = Kernels.dot(atKnots[l], product, 0, product.length);
        matrix[l][k] = matrix[k][l];
      }
      matrix[k][k] += penalty[k];
    }
    SubsetCholesky factor = new SubsetCholesky(matrix);
    IntStream.range(0, size()).forEach(factor::append);
    return new Diagonal(
        factor::solve,
        Doubles.of(
            size(),
            k -> {
              double[] whitened = factor.forward(Doubles.of(size(), l -> l == k ? 1 : 0));
              return Math.max(0, 1 - penalty[k] * Doubles.dot(whitened, whitened));
            }));
  }

  @Override
  public Prior prior(int k) {
    return k < knots() - 1 ? ofPieces : ofTrend;
  }
}
