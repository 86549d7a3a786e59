package io.ipds.problems.learning.evaluation;

import java.util.List;
import java.util.function.ToDoubleBiFunction;
import org.apache.commons.math3.special.Erf;

/**
 * How far one rate differs among groups that share no row, with 95% intervals.
 *
 * <p>Two groups' Wilson intervals give one for their difference (Newcombe) and for their ratio
 * (Donner and Zou). Which groups are truly the highest and the lowest is not known. So the end that
 * says "at least this unequal" must hold for all pairs at once, by Bonferroni's rule. The other end
 * needs no such allowance, since it is the widest of all pairs, and the true pair is among them.
 *
 * @param gap the highest rate less the lowest
 * @param ratio the lowest over the highest; its value is NaN if the highest is 0
 */
public record Disparity(Estimate gap, Estimate ratio) {
  private static final double CHANCE_OF_A_MISS = 0.05;

  /** Groups that have no rate are left out. */
  public static Disparity of(List<Estimate> groups) {
    List<Estimate> rates = groups.stream().filter(rate -> !Double.isNaN(rate.value())).toList();
    double lowest = rates.stream().mapToDouble(Estimate::value).min().orElse(Double.NaN);
    double highest = rates.stream().mapToDouble(Estimate::value).max().orElse(Double.NaN);
    double rows = rates.stream().mapToDouble(Estimate::rows).min().orElse(0);
    if (rates.size() < 2) {
      return new Disparity(
          new Estimate(highest - lowest, Double.NaN, Double.NaN, rows),
          new Estimate(lowest / highest, Double.NaN, Double.NaN, rows));
    }
    double pairs = rates.size() * (rates.size() - 1) / 2.0;
    double z = Math.sqrt(2) * Erf.erfcInv(CHANCE_OF_A_MISS / pairs);
    List<Estimate> jointly =
        rates.stream().map(rate -> Estimate.ofShare(rate.value(), rate.rows(), z)).toList();
    return new Disparity(
        new Estimate(
            highest - lowest,
            Math.max(0, largest(jointly, Disparity::leastDifference)),
            largest(rates, (a, b) -> -leastDifference(a, b)),
            rows),
        new Estimate(
            lowest / highest,
            -largest(rates, (a, b) -> -leastRatio(a, b)),
            1 / Math.max(1, largest(jointly, Disparity::leastRatio)),
            rows));
  }

  /** Over the ordered pairs of two groups. */
  private static double largest(
      List<Estimate> rates, ToDoubleBiFunction<Estimate, Estimate> ofPair) {
    double largest = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < rates.size(); i++) {
      for (int j = 0; j < rates.size(); j++) {
        if (i != j) {
          largest = Math.max(largest, ofPair.applyAsDouble(rates.get(i), rates.get(j)));
        }
      }
    }
    return largest;
  }

  /** The lower end for a - b. */
  private static double leastDifference(Estimate a, Estimate b) {
    double below = a.value() - a.low();
    double above = b.high() - b.value();
    return a.value() - b.value() - Math.sqrt(below * below + above * above);
  }

  /** The lower end for a / b: the r at which the lower end for a - r b is 0. */
  private static double leastRatio(Estimate a, Estimate b) {
    double product = a.value() * b.value();
    double ofA = a.low() * (2 * a.value() - a.low());
    double ofB = b.high() * (2 * b.value() - b.high());
    return ofA > 0 ? ofA / (product + Math.sqrt(Math.max(0, product * product - ofA * ofB))) : 0;
  }
}
