package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.PassSums;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.Outcome;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** What a {@link RatePass} returns. */
final class RateSums implements Serializable {
  private static final long serialVersionUID = 1;

  final PassSums convex;

  /** By {@link RateCell#number}, for the groups that are counted. */
  final Map<Integer, RateCell> cells = new TreeMap<>();

  /** Over all rows, each times its weight: the features, and the features times the score. */
  final double[] features;

  final double[] scoredFeatures;

  /** Likewise 1, the score and its square. */
  double weight;

  double scores;
  double squaredScores;

  /** The sum of the curvatures that the decisions gave to the Hessian. */
  double curvature;

  /** The weight of the objective's misclassified rows, whatever they cost. */
  double misclassified;

  /**
   * Of each row's slope under the {@link PricedFit} less its smoothed one: the sums that give their
   * gradient, and that of their squares.
   */
  final double[] pricedSlopes;

  double squaredPricedSlopes;

  RateSums(PassSums convex, int size) {
    this.convex = convex;
    features = new double[size + 1];
    scoredFeatures = new double[size + 1];
    pricedSlopes = new double[size + 1];
  }

  RateSums merge(RateSums other) {
    convex.merge(other.convex);
    other.cells.forEach((number, cell) -> cell(number).merge(cell));
    Doubles.add(features, 1, other.features);
    Doubles.add(scoredFeatures, 1, other.scoredFeatures);
    weight += other.weight;
    scores += other.scores;
    squaredScores += other.squaredScores;
    curvature += other.curvature;
    misclassified += other.misclassified;
    Doubles.add(pricedSlopes, 1, other.pricedSlopes);
    squaredPricedSlopes += other.squaredPricedSlopes;
    return this;
  }

  RateCell cell(int number) {
    return Objects.requireNonNull(cells.get(number));
  }

  RateCell cell(int group, boolean positive) {
    return cell(RateCell.number(group, positive));
  }

  /** The sums of the convex constraints, and the Hessian. */
  PassSums convex() {
    return convex;
  }

  double curvature() {
    return curvature;
  }

  /** That of the objective's rows. */
  double errorRate() {
    return misclassified / (cell(0, false).weight() + cell(0, true).weight());
  }

  double meanScore() {
    return scores / weight;
  }

  /** That of the scores. */
  double deviation() {
    return Math.sqrt(Math.max(0, squaredScores / weight - meanScore() * meanScore()));
  }

  /** The gradient of the mean score, if the pass was asked for it. */
  double[] meanFeatures(FeatureScaling scaling) {
    return scaling.gradient(features, 1 / weight);
  }

  /** Half the gradient of the scores' variance. */
  double[] covariances(FeatureScaling scaling, double[] meanFeatures) {
    return Doubles.plus(scaling.gradient(scoredFeatures, 1 / weight), -meanScore(), meanFeatures);
  }

  /** A group's confusion matrix for each bin, if the threshold were that bin's lower edge. */
  double[][] confusions(int group) {
    double[] negative = cell(group, false).weightsFromEachBin();
    double[] positive = cell(group, true).weightsFromEachBin();
    double[][] confusions = new double[ScoreBins.COUNT + 1][];
    Arrays.setAll(
        confusions,
        bin ->
            new double[] {
              negative[0] - negative[bin], negative[bin], positive[0] - positive[bin], positive[bin]
            });
    return confusions;
  }

  /** A group's confusion matrix at the threshold 0, with the decisions counted or smoothed. */
  double[] confusion(int group, boolean isSmoothed) {
    double[] confusion = new double[Outcome.ALL.size()];
    for (boolean positive : new boolean[] {false, true}) {
      RateCell cell = cell(group, positive);
      double[] above = cell.weightsFromEachBin();
      double selected = isSmoothed ? cell.smoothed : above[ScoreBins.ZERO];
      confusion[Outcome.of(positive, true).index()] = selected;
      confusion[Outcome.of(positive, false).index()] = above[0] - selected;
    }
    return confusion;
  }
}
