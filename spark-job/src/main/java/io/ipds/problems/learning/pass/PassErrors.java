package io.ipds.problems.learning.pass;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.rows.ResidualColumn;

/**
 * Bounds on the rounding of a {@link Pass}, from the sizes of the terms that it adds up. They cost
 * no work on the rows. A {@code concentration} is the whole weight over that of the lightest group
 * in question, and says how much larger a sparse column can be within a group than over all rows.
 */
public final class PassErrors {
  private final FeatureScaling scaling;
  private final double segmentSum;
  private final double rowSum;

  /**
   * The largest size of a label as a loss of the residual sees it: centred, if there is an
   * intercept.
   */
  private final double labelSize;

  private final double offsetSize;

  /** The relative error of one row's score. */
  private final double scoreSum;

  /**
   * For the intercept and the numeric columns, the largest size of a row's terms, in the solver's
   * units.
   */
  private final double[] denseSizes;

  public PassErrors(DataStatistics statistics, FeatureScaling scaling) {
    this(statistics, scaling, Double.POSITIVE_INFINITY);
  }

  /** For rows whose residual cells count as at most this large, in the solver's units. */
  public PassErrors(DataStatistics statistics, FeatureScaling scaling, double residualSize) {
    this.scaling = scaling;
    segmentSum = statistics.segmentSumError();
    rowSum = statistics.rowSumError();
    labelSize = scaling.hasIntercept() ? statistics.label.range() : statistics.label.largest();
    Offset offset = statistics.inputs().offset();
    // An exposure's logarithm was rounded before it was centred.
    offsetSize =
        statistics.offset.range()
            + (offset != null && offset.exposure()
                ? statistics.offset.largest()
                : Math.abs(statistics.offset.mean() - scaling.offsetCentre));
    scoreSum =
        Rounded.afterOperations(
            2.0 * scaling.means.length
                + statistics.levels.size()
                + statistics.longestSparseRow()
                + 2.0 * scaling.classes.size()
                + (offset == null && scaling.scores() == 1 ? 12 : 32));
    denseSizes =
        Doubles.of(
            1 + scaling.means.length,
            j ->
                j == 0
                    ? 1
                    : scaling.scale[j] * termSize(statistics.numeric(j - 1), scaling.centre[j]));
    for (ResidualColumn residual : scaling.residuals) {
      double scale = scaling.scale[residual.position()];
      // Doubling the size covers the rounding of the cell itself.
      denseSizes[residual.position()] =
          2 * Math.min(scale * residual.largest(), residualSize)
              + scale * residual.error() / Rounded.UNIT;
    }
  }

  /**
   * A numeric cell enters as (the block's offset - the centre) + (the cell - that offset). This
   * bounds the two sizes together.
   */
  private static double termSize(Moments column, double centre) {
    double range = column.range();
    // The offset is one of the cells; or it is 0, where they lie within three ranges of 0.
    double withOffset = 2 * range + Math.abs(column.mean() - centre);
    double largest = Math.min(3 * range, Math.max(-column.min, column.max));
    return range == 0
        ? withOffset
        : Math.max(withOffset, largest + Math.min(Math.abs(centre), largest + withOffset));
  }

  /** A bound on the root mean square, over a group, of the terms that coordinate j contributes. */
  private double size(int coordinate, double concentration) {
    int j = coordinate % scaling.size;
    if (j < denseSizes.length) {
      return denseSizes[j];
    }
    double stored = 1.01 * Math.sqrt(scaling.spread[j] * concentration);
    return j < scaling.firstSparse
        ? scaling.scale[j] * Math.min(1, stored)
        : scaling.scale[j] * (stored + Math.abs(scaling.centre[j]));
  }

  /** A bound on the size of the terms that coordinate j contributes to any one row. */
  public double largestTerm(int j) {
    return size(j, Double.POSITIVE_INFINITY);
  }

  /** By coordinate, a bound on the root mean square of its feature over a group. */
  public double[] featureSizes(double concentration) {
    return Doubles.of(
        scaling.dimension(),
        coordinate -> {
          int j = coordinate % scaling.size;
          if (j == 0 || j >= denseSizes.length || scaling.isResidual(j)) {
            return size(j, concentration);
          }
          // Twice the deviation leaves room for the rounding of the moments.
          double spread =
              2 * Math.sqrt(scaling.spread[j] * concentration)
                  + Math.abs(scaling.means[j - 1] - scaling.centre[j]);
          return Math.min(
              denseSizes[j], 1.01 * scaling.scale[j] * spread + 1e3 * segmentSum * denseSizes[j]);
        });
  }

  /**
   * A bound on the root mean square of the sum of the sizes of a score's terms, with what the loss
   * compares it to.
   */
  public double scoreSize(double[] x, Loss loss, double concentration) {
    double sum =
        offsetSize
            + (loss.isOfResidual()
                ? labelSize
                : 1 + Math.abs(scaling.forScoring(new double[x.length])[0]));
    for (int j = 0; j < x.length; j++) {
      sum += x[j] == 0 ? 0 : Math.abs(x[j]) * size(j, concentration);
    }
    return sum;
  }

  /** The error of a row's score, relative to {@link #scoreSize}. */
  public double ofScore() {
    return scoreSum;
  }

  /** The error of a group's mean, relative to the mean size of its rows' values. */
  public double ofMean() {
    return 4 * segmentSum;
  }

  /**
   * Each coordinate's error in a gradient, where slopes of this root mean square each have this
   * further error.
   */
  public double[] ofGradient(double slopeSize, double slopeError, double concentration) {
    return Doubles.of(
        scaling.dimension(),
        j ->
            (slopeSize * (j % scaling.size < denseSizes.length ? segmentSum : rowSum) + slopeError)
                * size(j, concentration));
  }
}
