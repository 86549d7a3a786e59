package io.ipds.problems.learning.features;

import io.ipds.linalg.Doubles;
import java.io.Serializable;

/**
 * A block's column under a curve: the numbers, and the piece that each lies in. Piece k is the
 * column clipped to the range from knot k to the next. In every piece but its own a row is at an
 * end, so products with all of them take one step for each row.
 */
public final class Pieces implements Serializable {
  private static final long serialVersionUID = 1;

  /**
   * Rows are summed this many at a time, which keeps a sum as short as {@code
   * DataStatistics.segmentSumError} takes it to be.
   */
  private static final int RUN = 1024;

  /** None is NaN. */
  public final double[] values;

  /** Rising, and at most 256. */
  public final double[] knots;

  private final byte[] piece;

  /** It keeps both arrays. */
  public Pieces(double[] values, double[] knots) {
    this.values = values;
    this.knots = knots;
    piece = new byte[values.length];
    for (int i = 0; i < values.length; i++) {
      int low = 0;
      for (int left = count(); left > 1; left -= left / 2) {
        low += values[i] > knots[low + left / 2] ? left / 2 : 0;
      }
      piece[i] = (byte) low;
    }
  }

  public int count() {
    return knots.length - 1;
  }

  /** The piece of row i: the last whose start is below its number, or else the first. */
  public int of(int i) {
    return Byte.toUnsignedInt(piece[i]);
  }

  /** Row i's number, clipped to its own piece. */
  public double clipped(int i) {
    double value = values[i];
    return value < knots[0]
        ? knots[0]
        : value > knots[knots.length - 1] ? knots[knots.length - 1] : value;
  }

  /** How far along its piece row i lies, from 0 to 1. */
  public double fraction(int i) {
    int own = of(i);
    return (clipped(i) - knots[own]) / (knots[own + 1] - knots[own]);
  }

  /** score += the sum over the pieces of slope * (the piece - its centre). */
  public void addScores(double[] slopes, double[] centres, int from, int to, double[] score) {
    double[] ofOthers = new double[count()];
    double below = 0;
    double above = 0;
    for (int k = 0, back = count() - 1; k < count(); k++, back--) {
      ofOthers[k] += below;
      below += slopes[k] * (knots[k + 1] - centres[k]);
      ofOthers[back] += above;
      above += slopes[back] * (knots[back] - centres[back]);
    }
    for (int i = from; i < to; i++) {
      int own = of(i);
      score[i] += ofOthers[own] + slopes[own] * (clipped(i) - centres[own]);
    }
  }

  /** For each piece, the sum over the rows of weight * (the piece - its centre). */
  public double[] products(double[] weight, double[] centres, int from, int to) {
    double[] products = new double[count()];
    for (int first = from; first < to; first += RUN) {
      double[] mass = new double[count()];
      double[] inside = new double[count()];
      for (int i = first, end = Math.min(to, first + RUN); i < end; i++) {
        int own = of(i);
        mass[own] += weight[i];
        inside[own] += weight[i] * (clipped(i) - centres[own]);
      }
      double below = 0;
      double above = 0;
      for (int k = 0, back = count() - 1; k < count(); k++, back--) {
        inside[k] += below * (knots[k] - centres[k]);
        below += mass[k];
        inside[back] += above * (knots[back + 1] - centres[back]);
        above += mass[back];
      }
      Doubles.add(products, 1, inside);
    }
    return products;
  }
}
