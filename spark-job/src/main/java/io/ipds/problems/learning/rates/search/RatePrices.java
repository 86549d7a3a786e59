package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.Arrays;
import java.util.function.DoubleBinaryOperator;

/**
 * What each of the {@link RateCuts} costs, in errors for each unit of its rate. Prices turn the
 * constrained classification into a weighted one: the reduction of Agarwal and others.
 *
 * @param weight that of the objective's rows
 */
record RatePrices(RateTerms terms, double weight, double[] byCut) {
  /** A step takes a row's cost at most this share of the way to 0, where its label would turn. */
  private static final double TOWARD_TURN = 0.7;

  /**
   * One price leaves a row at least this share of its cost. A group whose rows cost nothing has no
   * say in the fit.
   */
  private static final double LEAST_COST = 0.15;

  static RatePrices none(RateTerms terms, double weight) {
    return new RatePrices(terms, weight, new double[2 * terms.size()]);
  }

  RatePrices with(double[] other) {
    return new RatePrices(terms, weight, other);
  }

  /** What a price of 1 adds to the cost of selecting a row of the cut's group. */
  private double unitCost(int j, boolean positive) {
    return weight * RateCuts.slope(terms, j, positive);
  }

  /** See {@link RatePass}. */
  double[] costs(double[] plain) {
    double[] costs = plain.clone();
    for (int j = 0; j < byCut.length; j++) {
      for (boolean positive : new boolean[] {false, true}) {
        costs[RateCell.number(terms.get(j / 2).group(), positive)] +=
            byCut[j] * unitCost(j, positive);
      }
    }
    return costs;
  }

  /** The multipliers that they stand for. */
  double[] asMultipliers(RateCuts cuts) {
    return Doubles.of(byCut.length, j -> byCut[j] / cuts.pricePerMultiplier(j));
  }

  /** The prices that would do the work of these multipliers, as far as one step may go. */
  RatePrices toward(RateCuts cuts, double[] multipliers) {
    double[] wanted =
        Doubles.of(
            byCut.length,
            j ->
                multipliers[j] == 0
                    ? 0
                    : Math.max(
                        0,
                        byCut[j]
                            + cuts.ownPricePerMultiplier(j)
                                * (multipliers[j] - byCut[j] / cuts.pricePerMultiplier(j))));
    balance(wanted, (upper, lower) -> Math.sqrt(upper * lower));
    double[] allowed =
        Doubles.of(
            byCut.length,
            j -> {
              double against = Math.max(unitCost(j, true), -unitCost(j, false));
              double left = 1 - byCut[j] * against;
              return against > 0
                  ? Doubles.clip(
                      byCut[j] + Math.min(TOWARD_TURN * left, left - LEAST_COST) / against,
                      0,
                      wanted[j])
                  : wanted[j];
            });
    balance(allowed, Math::min);
    return with(allowed);
  }

  /**
   * A level is free, so the prices that push it up must equal those that push it down. Scales both
   * to one total.
   */
  private void balance(double[] prices, DoubleBinaryOperator total) {
    for (int[] own : terms.byConstraint()) {
      RateConstraint rule = terms.get(own[0]).rule();
      if (rule.comparesGroups()) {
        double upper =
            (rule.highestWith(1) - rule.highestWith(0))
                * Arrays.stream(own).mapToDouble(u -> prices[2 * u]).sum();
        double lower = Arrays.stream(own).mapToDouble(u -> prices[2 * u + 1]).sum();
        double both = total.applyAsDouble(upper, lower);
        for (int u : own) {
          prices[2 * u] *= both > 0 ? both / upper : 0;
          prices[2 * u + 1] *= both > 0 ? both / lower : 0;
        }
      }
    }
  }

  /**
   * By what share the rows' costs differ under other prices, on average over the rows that pull on
   * the fit.
   */
  double distance(RatePrices other, RateSums sums) {
    double[] none =
        new double[2 * terms.list().stream().mapToInt(RateTerm::group).max().orElse(0) + 2];
    double[] own = costs(none);
    double[] others = other.costs(none);
    double change = 0;
    double size = sums.cell(0, false).slopes() + sums.cell(0, true).slopes();
    for (RateTerm term : terms.list()) {
      for (boolean positive : new boolean[] {false, true}) {
        int cell = RateCell.number(term.group(), positive);
        change += Math.abs(own[cell] - others[cell]) * sums.cell(term.group(), positive).slopes();
        size += Math.max(0, Math.abs(own[cell]) - 1) * sums.cell(term.group(), positive).slopes();
      }
    }
    return change / size;
  }
}
