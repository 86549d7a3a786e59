package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.WrittenScores;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;

/**
 * The sums over one group's rows from which its usual metrics follow. They describe a model, and
 * prove nothing.
 */
public abstract sealed class Metrics implements Serializable
    permits BinaryMetrics, ClassMetrics, RegressionMetrics {
  private static final long serialVersionUID = 1;

  /** The most bins of one histogram of scores, and about the most in those of all groups. */
  private static final int MAX_BINS = 8192;

  private static final int ALL_BINS = 1_000_000;

  static Metrics of(ModelPass.Model model, int group) {
    int groups = group == model.groups().count() - 1 ? 1 : model.groups().count();
    int bins =
        (int)
            Doubles.clip(
                (double) ALL_BINS / groups / Math.max(1, model.classes().size()), 32, MAX_BINS);
    if (model.loss().hasClassScores()) {
      return new ClassMetrics(model.classes().size(), bins, groups);
    }
    return model.loss().classifies()
        ? new BinaryMetrics(bins)
        : new RegressionMetrics(model.loss(), model.b0(), group == model.groups().count() - 1);
  }

  abstract void add(Block block, WrittenScores scores, RowBuffers rows, int from, int to);

  /** The other must be of the same kind. */
  abstract void add(Metrics other);

  /**
   * By their names in result.json; NaN where a group has none. {@code probability} is that of a
   * binary model's score.
   */
  public abstract Map<String, Double> measures(GroupTotals totals, DoubleUnaryOperator probability);

  /** A classifier's weight by true class and predicted class; empty if it was not counted. */
  public double[][] confusion(GroupTotals totals) {
    return new double[0][];
  }

  /**
   * A classifier's weights of the negative and the positive rows: by score, or for each of several
   * classes by the odds on it.
   */
  public List<List<ValueHistogram.Bin>> rankings() {
    return List.of();
  }

  /**
   * The area under the ROC curve, from the weights of the negative and positive rows by score. Rows
   * in one bin tie.
   */
  static double areaUnderCurve(List<ValueHistogram.Bin> scores) {
    double negative = 0;
    double positive = 0;
    double ordered = 0;
    for (ValueHistogram.Bin bin : scores) {
      ordered += bin.weights()[1] * (negative + bin.weights()[0] / 2);
      negative += bin.weights()[0];
      positive += bin.weights()[1];
    }
    return ordered / negative / positive;
  }
}
