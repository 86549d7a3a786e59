package io.ipds.problems.learning.rates.search;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;

/**
 * The rates at which one stage aims a term. A gap or a ratio gives all of its groups one window,
 * whose lower end is called its level.
 *
 * @param low minus infinity if there is no such end; likewise {@code high}
 */
record RateWindow(double low, double high) {
  private static final double ROUNDING = 1e-9;

  /** The level is ignored unless the term's constraint compares groups. */
  static RateWindow of(RateTerm term, double level) {
    return term.rule().comparesGroups()
        ? new RateWindow(level + term.margin(), term.rule().highestWith(level) - term.margin())
        : new RateWindow(term.fixedBound(false), term.fixedBound(true));
  }

  /**
   * The part that whole rows can reach from the present rate. For a small group it may be a point,
   * or empty.
   */
  private RateWindow reachable(RateTerm term, double rate) {
    return term.movesInSteps()
        ? new RateWindow(
            rate + Math.ceil((low - rate) * term.rows() - ROUNDING) / term.rows(),
            rate + Math.floor((high - rate) * term.rows() + ROUNDING) / term.rows())
        : this;
  }

  private boolean isEmpty() {
    return low > high + ROUNDING || low > 1 + ROUNDING || high < -ROUNDING;
  }

  /** The same if no row can reach it. */
  RateWindow inWholeRows(RateTerm term, double rate) {
    RateWindow reachable = reachable(term, rate);
    return reachable.isEmpty() ? this : reachable;
  }

  /**
   * The level nearest to the wanted one whose window every group can reach. A group of three rows
   * allows only levels near 0, 1/3, 2/3 and 1.
   *
   * @param terms of one gap or ratio
   * @param rates their present rates
   */
  static double reachableLevel(List<RateTerm> terms, double[] rates, double wanted) {
    DoublePredicate suitsAll =
        level ->
            IntStream.range(0, rates.length)
                .noneMatch(
                    u -> of(terms.get(u), level).reachable(terms.get(u), rates[u]).isEmpty());
    if (suitsAll.test(wanted)) {
      return wanted;
    }
    // The nearest such level has some group's reachable rate at an end of its window.
    List<Double> levels = new ArrayList<>();
    for (int u = 0; u < rates.length; u++) {
      RateTerm term = terms.get(u);
      for (int step = -2; step <= 2; step++) {
        double rate =
            rates[u] + (Math.rint((wanted - rates[u]) * term.rows()) + step) / term.rows();
        levels.add(rate - term.margin());
        levels.add(term.rule().lowestWith(rate + term.margin()));
      }
    }
    return levels.stream()
        .sorted(Comparator.comparingDouble(level -> Math.abs(level - wanted)))
        .filter(suitsAll::test)
        .findFirst()
        .orElse(wanted);
  }
}
