package io.ipds.problems.learning.rates;

import io.ipds.engine.Shards;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.rows.RowLottery;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.commons.math3.special.Erf;

/**
 * Tests one model's rates on rows that its fit never saw. The model passes only if every bound is
 * shown. If it breaks one in truth, that bound's own test must err, so each may use the whole error
 * probability: this is the intersection-union test.
 */
public record ConfidenceTest(LearningSpec spec, double level) {
  /** The share of the training rows that is kept for the test. */
  public static final double SHARE = 0.3;

  /** The rows to test on. */
  public static RowLottery lottery(long seed, DataStatistics statistics) {
    return RowLottery.of("confidence", seed, statistics);
  }

  /** By how many deviations a rate must clear its bound to be shown, about. */
  public double deviations() {
    return Math.sqrt(2) * Erf.erfInv(2 * level - 1);
  }

  /**
   * The constraints that the test's rows do not show of a model in original units. A group that has
   * no rate on all training rows has none to show.
   */
  public List<RateConstraint> notShown(
      TrainingSet all, Shards<Block> testRows, double[] model, long seed) {
    GroupIndex groups = all.groups();
    Set<AlikeRows> training = AlikeRows.weights(all).keySet();
    double[][] counts =
        TestCounts.of(
            testRows, ModelPass.Model.of(all, spec.loss(), model), all.statistics(), seed);
    return IntStream.range(0, spec.rates().size())
        .filter(
            k -> {
              Rate rate = spec.rates().get(k).rate();
              return !shows(
                  spec.rates().get(k),
                  spec.groupsOfRate(k, groups)
                      .filter(
                          group ->
                              training.stream()
                                  .anyMatch(
                                      rows ->
                                          rows.groups().contains(group)
                                              && rate.isOver(Outcome.of(rows.positive(), true))))
                      .mapToObj(
                          group ->
                              new Binomial(
                                  (long) rate.numerator(counts[group]),
                                  (long) rate.denominator(counts[group])))
                      .toList());
            })
        .mapToObj(spec.rates()::get)
        .toList();
  }

  private boolean shows(RateConstraint rule, List<Binomial> groups) {
    double alpha = 1 - level;
    if (!rule.comparesGroups()) {
      return groups.stream()
          .allMatch(
              group ->
                  group.showsAtLeast(rule.atLeast(), alpha)
                      && group.showsAtMost(rule.atMost(), alpha));
    }
    double factor = rule.type() == RateConstraint.Type.GAP ? 1 : rule.atLeast();
    double bound = rule.type() == RateConstraint.Type.GAP ? rule.atMost() : 0;
    // A pair that is clear by two wide limits is spared the slow test. Those take a hundredth of
    // alpha.
    double[] upper = groups.stream().mapToDouble(group -> group.upperLimit(alpha / 200)).toArray();
    double[] lower = groups.stream().mapToDouble(group -> group.lowerLimit(alpha / 200)).toArray();
    for (int high = 0; high < upper.length; high++) {
      for (int low = 0; low < lower.length; low++) {
        if (high != low
            && factor * upper[high] - lower[low] > bound
            && !groups.get(high).showsExcessAtMost(factor, groups.get(low), bound, 0.99 * alpha)) {
          return false;
        }
      }
    }
    return true;
  }

  /**
   * About how many rows the test needs of a group with this rate, to show the bound nine times in
   * ten: for equal rates under a gap or a ratio, and else for a rate halfway from the bound to the
   * best possible.
   */
  public double testRowsNeeded(RateConstraint rule, double rate) {
    double variance =
        rule.comparesGroups()
            ? 2 * rate * (1 - rate)
            : Math.max(varianceAt(rule.atLeast()), varianceAt(rule.atMost()));
    double room = rule.room(rate) / (rule.comparesGroups() ? 1 : 2);
    return Math.max(
        Math.pow((deviations() + 1.28) / room, 2) * variance, -Math.log(1 - level) / room / 2);
  }

  private static double varianceAt(double bound) {
    return Double.isFinite(bound) ? bound * (1 - bound) : 0;
  }
}
