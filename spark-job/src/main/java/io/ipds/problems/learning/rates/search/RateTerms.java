package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The terms of all rate constraints, in floating point. They steer a search; {@link CountedRates}
 * judges its end.
 */
record RateTerms(List<RateTerm> list) {
  /** Counts that meet a bound exactly may miss it by this much once they are rounded. */
  private static final double ROUNDING = 1e-13;

  /** From any pass over the rows. */
  static RateTerms of(LearningSpec spec, GroupIndex groups, RateSums sums) {
    return new RateTerms(
        IntStream.range(0, spec.rates().size())
            .boxed()
            .flatMap(
                k ->
                    spec.groupsOfRate(k, groups)
                        .boxed()
                        .flatMap(
                            group -> RateTerm.of(k, spec.rates().get(k), group, sums).stream()))
            .toList());
  }

  int size() {
    return list.size();
  }

  RateTerm get(int u) {
    return list.get(u);
  }

  /** The positions of each constraint's terms. */
  List<int[]> byConstraint() {
    return IntStream.range(0, list.size())
        .boxed()
        .collect(
            Collectors.groupingBy(u -> list.get(u).constraint(), TreeMap::new, Collectors.toList()))
        .values()
        .stream()
        .map(positions -> positions.stream().mapToInt(Integer::intValue).toArray())
        .toList();
  }

  /** The largest group of each constraint that compares no groups. */
  RateTerms largestWithFixedBounds() {
    return new RateTerms(
        byConstraint().stream()
            .map(
                own ->
                    Arrays.stream(own)
                        .mapToObj(list::get)
                        .max(Comparator.comparingDouble(RateTerm::weight))
                        .orElseThrow())
            .filter(term -> !term.rule().comparesGroups())
            .toList());
  }

  /**
   * The sum over the constraints of how far each is broken, margins included, under each group's
   * confusion matrix.
   */
  double excess(IntFunction<double[]> confusionOf) {
    double total = 0;
    for (int first = 0, end = 0; first < list.size(); first = end) {
      RateConstraint rule = list.get(first).rule();
      double lowest = Double.POSITIVE_INFINITY;
      double highest = Double.NEGATIVE_INFINITY;
      for (;
          end < list.size() && list.get(end).constraint() == list.get(first).constraint();
          end++) {
        RateTerm term = list.get(end);
        double rate = rule.rateUnder(confusionOf.apply(term.group()));
        if (!Double.isNaN(rate)) {
          lowest = Math.min(lowest, rate - term.margin());
          highest = Math.max(highest, rate + term.margin());
        }
      }
      double excess = lowest <= highest ? excess(rule, lowest, highest) : 0;
      total += excess > ROUNDING ? excess : 0;
    }
    return total;
  }

  private static double excess(RateConstraint rule, double lowest, double highest) {
    return switch (rule.type()) {
      case RATE -> Math.max(rule.atLeast() - lowest, highest - rule.atMost());
      case GAP -> highest - lowest - rule.atMost();
      case RATIO -> rule.atLeast() - (highest > 0 ? lowest / highest : 0);
    };
  }
}
