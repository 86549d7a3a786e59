package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.rows.RowFunction;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One group's weighted sums under a finished model. */
public final class GroupTotals implements Serializable {
  private static final long serialVersionUID = 1;

  final PreciseSum weight = new PreciseSum();
  final PreciseSum loss = new PreciseSum();
  final PreciseSum score = new PreciseSum();

  /** The weighted sums of the rows' own errors. */
  double lossError;

  double scoreError;

  /** The largest error of one row's loss. */
  double worstLossError;

  double lowestScore = Double.POSITIVE_INFINITY;
  double highestScore = Double.NEGATIVE_INFINITY;
  final Confusion confusion = new Confusion();

  /** Null for a group that repeats another, and for a pooled one. */
  @Nullable Metrics metrics;

  /** One for each {@code by} list that was loaded. Only the group of all rows has them. */
  final List<Breakdown> breakdowns = new ArrayList<>();

  public List<Breakdown> breakdowns() {
    return breakdowns;
  }

  /** Made when it is first asked for. */
  Breakdown breakdown(int grouping) {
    while (breakdowns.size() <= grouping) {
      breakdowns.add(new Breakdown());
    }
    return breakdowns.get(grouping);
  }

  public Optional<Metrics> metrics() {
    return Optional.ofNullable(metrics);
  }

  void add(GroupTotals other) {
    if (metrics != null && other.metrics != null) {
      metrics.add(other.metrics);
    }
    weight.add(1, other.weight);
    loss.add(1, other.loss);
    score.add(1, other.score);
    lossError += other.lossError;
    scoreError += other.scoreError;
    worstLossError = Math.max(worstLossError, other.worstLossError);
    confusion.add(other.confusion);
    lowestScore = Math.min(lowestScore, other.lowestScore);
    highestScore = Math.max(highestScore, other.highestScore);
  }

  /** All of these groups as one. */
  public static GroupTotals pooled(List<GroupTotals> groups) {
    GroupTotals all = new GroupTotals();
    groups.forEach(all::add);
    return all;
  }

  public Rounded mean(RowFunction function) {
    Rounded total = (function == RowFunction.LOSS ? loss : score).result();
    double mean = total.value() / weight.value();
    double ofRows = function == RowFunction.LOSS ? lossError : scoreError;
    return new Rounded(
        mean,
        1.01 * (total.error() + ofRows) / weight.value()
            + Rounded.afterOperations(3) * Math.abs(mean));
  }

  /**
   * The mean score less that of other rows. The two are subtracted before they are rounded, so a
   * large intercept costs no digits.
   */
  public Rounded meanScoreAbove(GroupTotals other) {
    return PreciseSum.differenceOfRatios(score, weight, other.score, other.weight)
        .plus(
            new Rounded(
                0, 1.01 * (scoreError / weight.value() + other.scoreError / other.weight.value())));
  }

  /** Empty for a regression. */
  public Confusion confusion() {
    return confusion;
  }

  public double scoreRange() {
    return highestScore - lowestScore;
  }

  public double worstLossError() {
    return worstLossError;
  }

  /**
   * For a classifier: accuracy, selectionRate, and the true and false positive rates where the
   * group has such rows.
   */
  public Map<String, Double> rates() {
    double[] weights = confusion.weights();
    Map<String, Double> rates = new LinkedHashMap<>();
    rates.put("accuracy", 1 - Rate.ERROR.of(weights));
    rates.put("selectionRate", Rate.SELECTION.of(weights));
    rates.put("truePositiveRate", Rate.RECALL.of(weights));
    rates.put("falsePositiveRate", Rate.FALSE_POSITIVE.of(weights));
    rates.values().removeIf(rate -> rate.isNaN());
    return rates;
  }
}
