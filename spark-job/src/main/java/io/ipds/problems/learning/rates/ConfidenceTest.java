package io.ipds.problems.learning.rates;

import io.ipds.data.Names;
import io.ipds.engine.Shards;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.RowLottery;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Tests a model's rates on rows that its fit never saw. The model passes only if every bound is
 * shown, for every group of the training rows. If it breaks one in truth, that bound's own test
 * must err, so each may use the whole error probability: this is the intersection-union test.
 *
 * @param all the training rows, of the fit and of the test
 */
public record ConfidenceTest(LearningSpec spec, TrainingSet all, long seed) {
  /** result.json names at most this many groups. Stored results depend on it. */
  private static final int MAX_LISTED = 50;

  /** One group's rate under one constraint. {@code group} is its number among all training rows. */
  public record GroupRate(RateConstraint rule, int group, List<String> values) {
    /** For a message. */
    public String name() {
      return rule.key() + ": " + rule.nameOfGroup(values.stream().map(Names::brief).toList());
    }

    Binomial in(double[][] counts) {
      Rate rate = rule.rate();
      return new Binomial(
          (long) rate.numerator(counts[group]), (long) rate.denominator(counts[group]));
    }
  }

  public double level() {
    return spec.confidence().orElseThrow();
  }

  /** By constraint. */
  public List<List<GroupRate>> groupRates() {
    return IntStream.range(0, spec.rates().size())
        .mapToObj(
            k ->
                spec.groupsOfRate(k, all.groups())
                    .mapToObj(g -> new GroupRate(spec.rates().get(k), g, all.groups().values(g)))
                    .toList())
        .toList();
  }

  /**
   * result.json's {@code confidence}: the level, the test's share and the groups that it covers.
   */
  public Map<String, Object> claim(TestSplit split) {
    List<String> groups =
        groupRates().stream()
            .flatMap(List::stream)
            .filter(rate -> !rate.rule().rows().by().isEmpty())
            .map(rate -> rate.rule().rows().describe(rate.values()))
            .distinct()
            .toList();
    return Map.of(
        "level", level(),
        "testShare", split.share(),
        "groupCount", groups.size(),
        "groups", groups.stream().limit(MAX_LISTED).toList());
  }

  /**
   * For each model in original units, each group's confusion matrix on the test rows, by one read.
   * For no model, it gives those of selecting everyone.
   */
  public List<double[][]> count(Shards<Block> testRows, List<double[]> models) {
    return new TestCounts(
            all.layout(),
            models.stream()
                .map(model -> testRows.share(ModelPass.Model.of(all, spec.loss(), model)))
                .toList(),
            new TestCounts.Units(
                spec.weightsAreCounts(),
                RowLottery.of("weights", seed, all.statistics()),
                all.statistics().maxWeight()))
        .on(testRows);
  }

  /** The constraints that a model's counts do not show, or of which they leave a group untested. */
  public List<RateConstraint> notShown(double[][] counts) {
    List<RateConstraint> failed = new ArrayList<>(boundsNotShown(counts, rate -> true));
    untested(counts).forEach(rate -> failed.add(rate.rule()));
    return spec.rates().stream().filter(failed::contains).toList();
  }

  /** The constraints whose bounds a model's counts do not show of the groups that are covered. */
  public List<RateConstraint> boundsNotShown(double[][] counts, Predicate<GroupRate> covered) {
    List<List<GroupRate>> rates = groupRates();
    return IntStream.range(0, rates.size())
        .filter(
            k ->
                !shows(
                    spec.rates().get(k),
                    rates.get(k).stream().filter(covered).map(rate -> rate.in(counts)).toList()))
        .mapToObj(spec.rates()::get)
        .toList();
  }

  /** The groups that have no test row that their rate is taken over. No bound is shown of them. */
  public List<GroupRate> untested(double[][] counts) {
    return groupRates().stream()
        .flatMap(List::stream)
        .filter(rate -> rate.in(counts).trials() == 0)
        .toList();
  }

  boolean shows(RateConstraint rule, List<Binomial> groups) {
    double alpha = 1 - level();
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
}
