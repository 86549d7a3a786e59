package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rates.TestPower;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Chooses the models that {@code confidence} tests, and their order, from the fit's rows alone. The
 * first is about the likeliest to pass, and each later one is better and less likely.
 */
final class TestSequence {
  /**
   * The sequence is chosen from the best models that have these shares of the highest chance. The
   * chances are rough, so it begins with one that seems all but certain.
   */
  private static final double[] CHANCES = {
    0.999999, 0.9999, 0.999, 0.99, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6, 0.45, 0.3, 0.15, 0.05, 0.01
  };

  /**
   * How far a pass of one model foretells that of the next: 0 if their tests were independent, and
   * 1 if a model failed whenever a likelier one did.
   */
  private static final double DEPENDENCE = 0.6;

  /**
   * By about how many deviations the fit's rows flatter a model that was tuned to them. It is more
   * for a rate that depends on the labels, whose noise a search can fit row by row.
   */
  private static final double OPTIMISM_OF_SELECTION = 0.3;

  private static final double OPTIMISM_WITH_LABELS = 1.5;

  /**
   * A model is nearly constant if it predicts a class for under this share of that class's size.
   */
  private static final double NEARLY_CONSTANT = 0.05;

  /** Nearly constant models are tested only if no other has this share of their chance. */
  private static final double WORTH_A_TRY = 0.25;

  private record Rated(RateCandidates.Counted model, double logChance) {}

  private final RateTerms terms;
  private final List<int[]> byConstraint;
  private final TestPower power;
  private final RowsPerWeight rows;
  private final List<Rated> offered = new ArrayList<>();

  /** How many independent rows the fit and the test have, for a unit of the fit's weight. */
  record RowsPerWeight(double fit, double test) {
    TestPower.Seen seen(RateTerm term, RateCandidates.Counted model) {
      Rate rate = term.rule().rate();
      double[] confusion = model.confusion(term.group());
      double weight = rate.denominator(confusion);
      return weight > 0
          ? new TestPower.Seen(rate.of(confusion), fit * weight, test * weight)
          : new TestPower.Seen(0, 0, 0);
    }
  }

  TestSequence(RateTerms terms, TestPower power, RowsPerWeight rows) {
    this.terms = terms;
    this.power = power;
    this.rows = rows;
    byConstraint = terms.byConstraint();
  }

  /** A model is tuned if a search has fitted it to the rates of the fit's rows. */
  void offer(RateCandidates.Counted model, boolean isTuned) {
    double logChance = 0;
    for (int[] own : byConstraint) {
      List<TestPower.Seen> groups =
          Arrays.stream(own).mapToObj(u -> rows.seen(terms.get(u), model)).toList();
      RateConstraint rule = terms.get(own[0]).rule();
      double optimism = rule.rate().needsNoLabels() ? OPTIMISM_OF_SELECTION : OPTIMISM_WITH_LABELS;
      logChance +=
          groups.stream().anyMatch(group -> group.fitRows() == 0)
              ? Double.NEGATIVE_INFINITY
              : power.logChance(rule, groups, isTuned ? optimism : 0);
    }
    offered.add(new Rated(model, logChance));
  }

  /** In the order of their tests. It is empty only if none was offered. */
  List<RateCandidates.Counted> models() {
    List<Rated> useful = offered.stream().filter(one -> !isNearlyConstant(one.model())).toList();
    List<Rated> pool =
        !useful.isEmpty() && highest(useful) >= highest(offered) + Math.log(WORTH_A_TRY)
            ? useful
            : offered;
    double highest = highest(pool);
    return worthTesting(
        Arrays.stream(CHANCES)
            .mapToObj(
                share ->
                    pool.stream()
                        .filter(one -> one.logChance() >= highest + Math.log(share))
                        .min(
                            Comparator.<Rated>comparingDouble(one -> one.model().loss())
                                .thenComparingDouble(one -> -one.logChance())))
            .flatMap(Optional::stream)
            .distinct()
            .toList());
  }

  /**
   * Of models with falling chances and losses: the first, and those after it that make the expected
   * loss least. One that gains little is left out, since its failure would lose all later ones.
   */
  private static List<RateCandidates.Counted> worthTesting(List<Rated> models) {
    int count = models.size();
    double[] expectedGain = new double[count];
    int[] next = new int[count];
    for (int i = count - 1; i >= 0; i--) {
      next[i] = count;
      Rated passed = models.get(i);
      for (int j = i + 1; j < count; j++) {
        Rated later = models.get(j);
        double gain =
            Math.exp(later.logChance() - DEPENDENCE * passed.logChance())
                * (passed.model().loss() - later.model().loss() + expectedGain[j]);
        if (gain > expectedGain[i]) {
          expectedGain[i] = gain;
          next[i] = j;
        }
      }
    }
    return IntStream.iterate(0, i -> i < count, i -> next[i])
        .mapToObj(i -> models.get(i).model())
        .toList();
  }

  private static double highest(List<Rated> models) {
    return models.stream().mapToDouble(Rated::logChance).max().orElse(Double.NEGATIVE_INFINITY);
  }

  private static boolean isNearlyConstant(RateCandidates.Counted model) {
    double[] confusion = model.confusion(0);
    double selected = Rate.SELECTION.numerator(confusion);
    double rejected =
        confusion[Outcome.TRUE_NEGATIVE.index()] + confusion[Outcome.FALSE_NEGATIVE.index()];
    return selected < NEARLY_CONSTANT * Rate.RECALL.denominator(confusion)
        || rejected < NEARLY_CONSTANT * Rate.FALSE_POSITIVE.denominator(confusion);
  }
}
