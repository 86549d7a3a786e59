package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.pass.PassSums;
import java.io.Serializable;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** What a {@link RatePass} returns. */
final class RateSums implements Serializable {
  private static final long serialVersionUID = 1;

  final PassSums fit;

  /** By {@link RateCell#number}, for the groups that are counted. */
  final Map<Integer, RateCell> cells = new TreeMap<>();

  double curvature;

  /**
   * Sums over the rows of the products of two terms: a row's slope in the smoothed cost, and its
   * slope in the priced fit.
   */
  double smoothedSquares;

  double crossProducts;
  double fitSquares;

  RateSums(PassSums fit) {
    this.fit = fit;
  }

  RateSums merge(RateSums other) {
    fit.merge(other.fit);
    other.cells.forEach((number, cell) -> cell(number).merge(cell));
    curvature += other.curvature;
    smoothedSquares += other.smoothedSquares;
    crossProducts += other.crossProducts;
    fitSquares += other.fitSquares;
    return this;
  }

  RateCell cell(int number) {
    return Objects.requireNonNull(cells.get(number));
  }

  RateCell cell(int group, boolean positive) {
    return cell(RateCell.number(group, positive));
  }

  /** The ordinary sums, in which the objective's are those of the priced fit. */
  PassSums fit() {
    return fit;
  }

  /** The priced fit's second derivative in the intercept. */
  double curvature() {
    return curvature / fit.weight(0);
  }

  /**
   * The sampling variance of the smoothed cost's slope in the intercept, less what the fit has
   * already taken up.
   */
  double slopeVariance() {
    return (smoothedSquares - crossProducts * crossProducts / fitSquares)
        / fit.weight(0)
        / fit.weight(0);
  }

  /** Of the scores of the objective's rows. */
  double deviation() {
    double mean = (cell(0).scores + cell(1).scores) / fit.weight(0);
    return Math.sqrt(
        Math.max(0, (cell(0).squaredScores + cell(1).squaredScores) / fit.weight(0) - mean * mean));
  }

  /** A group's confusion matrix for each bin, if the threshold were that bin's lower edge. */
  double[][] confusions(int group) {
    double[] negative = cell(group, false).weightsFromEachBin();
    double[] positive = cell(group, true).weightsFromEachBin();
    return IntStream.rangeClosed(0, ScoreBins.COUNT)
        .mapToObj(
            bin ->
                new double[] {
                  negative[0] - negative[bin],
                  negative[bin],
                  positive[0] - positive[bin],
                  positive[bin]
                })
        .toArray(double[][]::new);
  }
}
