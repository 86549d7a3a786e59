package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.loss.Loss;

/**
 * How far the computed means and deviations can be from the data's exact ones, which define the
 * penalty. In the solver's coordinates the exact penalty differs from (l2 / 2) x_j^2 + l1 |x_j| by
 * at most the share {@code relative[j]}, once the intercept is moved by at most {@code intercept}.
 */
public record ScalingErrors(double[] relative, double intercept) {
  public static ScalingErrors of(DataStatistics statistics, FeatureScaling scaling, Loss loss) {
    double[] relative = Doubles.filled(scaling.size, Rounded.afterOperations(16));
    double[] meanErrors = new double[scaling.size];
    double unit = 4 * statistics.segmentSumError();
    double[] ofTerms = scaling.features().scales();
    for (int j = 1; j <= scaling.means.length && scaling.standardizes(); j++) {
      if (scaling.isResidual(j)) {
        continue; // No user's penalty is ever taken on such a column.
      }
      // Every number in the computation of a mean is at most the range, and of a variance its
      // square.
      Moments column = statistics.numeric(j - 1);
      double filled = column.count < statistics.rows() ? Math.abs(column.meanRemainder()) : 0;
      meanErrors[j] = (unit * column.range() + filled) * scaling.scale[j];
      relative[j] +=
          2 * unit * Math.pow(column.range() * scaling.scale[j] / ofTerms[j], 2)
              + Math.pow(meanErrors[j] / ofTerms[j], 2);
    }
    SparseMoments sparse = statistics.sparse;
    for (int index = 0; index < sparse.width && scaling.standardizes(); index++) {
      int j = scaling.features().positionOfSparse(index);
      if (j < scaling.size) {
        double size = Math.max(-sparse.min[index], sparse.max[index]) * scaling.scale[j];
        double range =
            sparse.count[index] < statistics.rows()
                ? 2 * size
                : (sparse.max[index] - sparse.min[index]) * scaling.scale[j];
        meanErrors[j] =
            4 * statistics.rowSumError() * size * sparse.weight[index] / statistics.label.weight;
        relative[j] += 2 * meanErrors[j] * (range + meanErrors[j]);
      }
    }
    // A wrong mean moves the intercept by x_j times its error, and 2 |x_0 x_j| <= x_0^2 + x_j^2.
    double allMeans = Doubles.sum(meanErrors);
    Doubles.add(relative, 1 + allMeans, meanErrors);
    relative[0] += allMeans;
    return new ScalingErrors(
        Doubles.of(scaling.dimension(), j -> relative[j % scaling.size]),
        scaling.hasIntercept()
            ? interceptError(statistics.label, loss, unit) + offsetError(statistics, loss, unit)
            : 0);
  }

  /** What the offsets add to the error of b0. */
  private static double offsetError(DataStatistics statistics, Loss loss, double unit) {
    Offset offset = statistics.inputs().offset();
    if (offset == null || loss.classifies()) {
      return 0;
    }
    double ofLogarithms = Rounded.afterOperations(8) * (1 + statistics.offset.largest());
    if (loss.isOfResidual()) {
      return unit * statistics.offset.range() + (offset.exposure() ? ofLogarithms : 0);
    }
    double share = unit * statistics.exposure.range() / statistics.exposure.mean();
    return share < 0.5 ? 2 * share + ofLogarithms : Double.POSITIVE_INFINITY;
  }

  private static double interceptError(Moments labels, Loss loss, double unit) {
    double meanError = unit * labels.range();
    if (loss.isOfResidual()) {
      return meanError;
    }
    double low = labels.mean() - meanError - 2 * Math.ulp(labels.mean());
    if (!loss.classifies() && !(low > 0)) {
      return Double.POSITIVE_INFINITY;
    }
    double centre = loss.interceptCentre(labels.mean());
    return Math.abs(centre - loss.interceptCentre(low))
        + Rounded.afterOperations(4) * Math.abs(centre);
  }
}
