package io.ipds.problems.learning.rows;

import io.ipds.linalg.PreciseSum;
import io.ipds.problems.learning.features.Pieces;
import java.io.Serializable;
import java.util.Arrays;

/** The weighted mean and spread of some numbers, in a form that merges without cancellation. */
public final class Moments implements Serializable {
  private static final long serialVersionUID = 1;

  /** Numbers are dwarfed if their mean distance from an end is below this share of their range. */
  private static final double DWARFED = 1e-5;

  /** As a share of the variance. A column of just two values falls short by no more. */
  private static final double ROUNDING_OF_A_VARIANCE = 1e-11;

  long count;
  public double weight;

  /** One of the numbers. Means are kept relative to it, so that a large offset costs no digits. */
  private double origin;

  private double meanFromOrigin;

  /** The weighted sum of squared distances from the mean: exactly 0 for a constant. */
  public double squares;

  public double min = Double.POSITIVE_INFINITY;
  public double max = Double.NEGATIVE_INFINITY;

  /** Of the cells that are not NaN; {@code weights} is empty where all are 1. */
  public static Moments of(double[] cells, double[] weights) {
    Moments result = new Moments();
    if (weights.length == 0 && cells.length > 0 && result.fill(cells)) {
      return result;
    }
    result = new Moments();
    for (int i = 0; i < cells.length; i++) {
      if (!Double.isNaN(cells[i])) {
        result.add(cells[i], weights.length == 0 ? 1 : weights[i]);
      }
    }
    return result;
  }

  /** Those of each piece of a curve, in one step for each row. */
  static Moments[] ofPieces(Pieces curve, double[] weights) {
    Moments[] moments = new Moments[curve.count()];
    Arrays.setAll(moments, k -> new Moments());
    for (int i = 0; i < curve.values.length; i++) {
      moments[curve.of(i)].add(curve.clipped(i), weights.length == 0 ? 1 : weights[i]);
    }
    long[] rows = Arrays.stream(moments).mapToLong(Moments::count).toArray();
    double[] mass = Arrays.stream(moments).mapToDouble(Moments::weight).toArray();
    for (boolean upward : new boolean[] {true, false}) {
      long passedRows = 0;
      double passedMass = 0;
      for (int step = 0; step < moments.length; step++) {
        int k = upward ? step : moments.length - 1 - step;
        double end = curve.knots[upward ? k : k + 1];
        if (passedRows > 0) {
          moments[k].absorb(passedRows, passedMass, end, 0, 0);
          moments[k].widen(end, end);
        }
        passedRows += rows[k];
        passedMass += mass[k];
      }
    }
    return moments;
  }

  /** The usual case in one quick loop. Sums are taken around the first cell. */
  private boolean fill(double[] cells) {
    double first = cells[0];
    double sum = 0;
    double sumOfSquares = 0;
    double low = first;
    double high = first;
    for (double cell : cells) {
      double step = cell - first;
      sum += step;
      sumOfSquares += step * step;
      if (cell < low) {
        low = cell;
      }
      if (cell > high) {
        high = cell;
      }
    }
    count = cells.length;
    weight = cells.length;
    origin = first;
    meanFromOrigin = sum / weight;
    squares = Math.max(0, sumOfSquares - sum * sum / weight);
    min = low;
    max = high;
    return !Double.isNaN(sum);
  }

  void add(double value, double valueWeight) {
    absorb(1, valueWeight, value, 0, 0);
    widen(value, value);
  }

  public void merge(Moments other) {
    if (other.count > 0) {
      absorb(other.count, other.weight, other.origin, other.meanFromOrigin, other.squares);
      widen(other.min, other.max);
    }
  }

  private void absorb(long rows, double mass, double otherOrigin, double otherMean, double spread) {
    if (count == 0) {
      origin = otherOrigin;
    }
    double step = (otherOrigin - origin) + otherMean - meanFromOrigin;
    double share = mass / (weight + mass);
    squares += spread + (weight > 0 ? step * step * weight * share : 0);
    meanFromOrigin += step * share;
    weight += mass;
    count += rows;
  }

  private void widen(double low, double high) {
    min = Math.min(min, low);
    max = Math.max(max, high);
  }

  public double mean() {
    return origin + meanFromOrigin;
  }

  /** What rounding has taken off {@link #mean}. */
  double meanRemainder() {
    return new PreciseSum().add(origin).add(meanFromOrigin).add(-mean()).value();
  }

  public double deviation() {
    return Math.sqrt(squares / weight);
  }

  public double range() {
    return count == 0 ? 0 : max - min;
  }

  /** The largest size of a number; 0 if there is none. */
  public double largest() {
    return count == 0 ? 0 : Math.max(-min, max);
  }

  /**
   * Whether the numbers are of more than two values, yet all so near the least or the greatest that
   * their differences vanish beside the range, as they do beside a 999999999. The variance is at
   * most (max - mean)(mean - min), and falls short of that by the mean of (max - x)(x - min).
   */
  public boolean isDwarfedByItsRange() {
    double most = ((max - origin) - meanFromOrigin) * (meanFromOrigin - (min - origin));
    double shortfall = most - squares / weight;
    return shortfall > ROUNDING_OF_A_VARIANCE * most
        && shortfall < Math.min(0.1 * most, DWARFED * range() * range());
  }

  /** Whether numbers between these two differ by no more than rounding does. */
  static boolean isRoundingApart(double low, double high) {
    return high - low <= 16 * Math.ulp(low);
  }

  public double weight() {
    return weight;
  }

  public long count() {
    return count;
  }

  public double min() {
    return min;
  }

  public double max() {
    return max;
  }
}
