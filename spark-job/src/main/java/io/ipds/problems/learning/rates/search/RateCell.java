package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.io.Serializable;

/** What a {@link RatePass} sums over the rows of one group that have one label. */
final class RateCell implements Serializable {
  private static final long serialVersionUID = 1;

  /** The weight in each of the {@link ScoreBins}. */
  final double[] histogram = new double[ScoreBins.COUNT];

  /** The selected weight with each decision smoothed, and the sums that give its gradient. */
  double smoothed;

  final double[] gradient;
  long rows;

  RateCell(int size) {
    gradient = new double[size + 1];
  }

  /**
   * The cells of a group are numbered 2 group for its negative rows, and one more for its positive
   * ones.
   */
  static int number(int group, boolean positive) {
    return 2 * group + (positive ? 1 : 0);
  }

  void merge(RateCell other) {
    Doubles.add(histogram, 1, other.histogram);
    Doubles.add(gradient, 1, other.gradient);
    smoothed += other.smoothed;
    rows += other.rows;
  }

  long rows() {
    return rows;
  }

  double weight() {
    return Doubles.sum(histogram);
  }

  /** For each bin, the weight of it and of all above it. */
  double[] weightsFromEachBin() {
    double[] above = new double[ScoreBins.COUNT + 1];
    for (int bin = ScoreBins.COUNT - 1; bin >= 0; bin--) {
      above[bin] = above[bin + 1] + histogram[bin];
    }
    return above;
  }

  /** The gradient of the selected weight, with each decision smoothed. */
  double[] gradient(FeatureScaling scaling) {
    return scaling.gradient(gradient, 1);
  }
}
