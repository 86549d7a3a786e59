package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import java.io.Serializable;

/**
 * What a bound needs to know of the tangents of one group's rows, beyond their sum. Row multipliers
 * count in them.
 */
public final class TangentSizes implements Serializable {
  private static final long serialVersionUID = 1;

  /** Weighted sums over the rows. */
  double weight;

  double squaredSlopes;
  double residualTerms;
  double slack;
  public double squaredMultipliers;
  public double lead;
  public final double[] absoluteSlopes;

  public TangentSizes(int scores) {
    absoluteSlopes = new double[scores];
  }

  public void add(TangentSizes other) {
    weight += other.weight;
    squaredSlopes += other.squaredSlopes;
    residualTerms += other.residualTerms;
    slack += other.slack;
    squaredMultipliers += other.squaredMultipliers;
    lead += other.lead;
    Doubles.add(absoluteSlopes, 1, other.absoluteSlopes);
  }

  /** The root mean square of the slopes, to which the rounding of a gradient is proportional. */
  public double slopeSize() {
    return Math.sqrt(squaredSlopes / weight);
  }

  /**
   * A size r of the {@link ResidualColumn}s' cells, in the solver's units, such that the mean of
   * |slope * cell| is at most r times {@link #slopeSize}. A huge cell in a row with no slope does
   * not count in it.
   */
  public double residualSize() {
    return residualTerms == 0 ? 0 : 1.01 * residualTerms / weight / slopeSize();
  }

  /** The mean size of the slope in one of the scores. */
  public double meanAbsoluteSlope(int score) {
    return absoluteSlopes[score] / weight;
  }

  /**
   * How far the mean of a smoothed loss is above that of the lines that bound the real one; else 0.
   */
  public double slack() {
    return slack / weight;
  }

  /** Where each class has a score: the root mean square of the row multipliers. */
  public double multiplierSize() {
    return Math.sqrt(squaredMultipliers / weight);
  }

  /** Where each class has a score: the mean lead of a row's own class over its lowest. */
  public double lead() {
    return lead / weight;
  }
}
