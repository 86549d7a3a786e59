package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntFunction;

/**
 * The rate constraints near one reading, as linear functions of the point that must be at most 0.
 * Their gradients are those of the smoothed decisions. Term u has cut 2u for its upper end, and 2u
 * + 1 for its lower one.
 */
final class RateCuts {
  /**
   * A step aims inside a window by this share of the distance that it moves the rate, since its
   * slope is only an estimate.
   */
  private static final double SLOPE_ERROR = 0.05;

  private final RateTerms terms;

  private final double[][] confusions;
  private final double[][] gradients;

  /** By term: its counted rate, from which it moves in whole rows. */
  private final double[] counted;

  /** The values are those of the smoothed decisions, or else counted. */
  RateCuts(RateTerms terms, RateSums sums, FeatureScaling scaling, boolean isSmoothed) {
    this.terms = terms;

    confusions =
        terms.list().stream()
            .map(term -> sums.confusion(term.group(), isSmoothed))
            .toArray(double[][]::new);
    counted =
        Doubles.of(
            terms.size(),
            u -> terms.get(u).rule().rate().of(sums.confusion(terms.get(u).group(), false)));
    gradients = new double[2 * terms.size()][scaling.dimension()];
    for (int j = 0; j < gradients.length; j++) {
      for (boolean positive : new boolean[] {false, true}) {
        Doubles.add(
            gradients[j],
            slope(terms, j, positive),
            sums.cell(terms.get(j / 2).group(), positive).gradient(scaling));
      }
    }
  }

  static boolean isUpper(int j) {
    return j % 2 == 0;
  }

  static int otherEnd(int j) {
    return j ^ 1;
  }

  /**
   * What selecting a unit of weight in the cut's group adds to its value; 0 if the constraint has
   * no such end.
   */
  static double slope(RateTerms terms, int j, boolean positive) {
    double bound = terms.get(j / 2).fixedBound(isUpper(j));
    return Double.isFinite(bound)
        ? (isUpper(j) ? 1 : -1) * terms.get(j / 2).slope(positive, bound)
        : 0;
  }

  double[][] gradients() {
    return gradients;
  }

  /** NaN for a precision with no selected row. */
  private double rate(int u) {
    return terms.get(u).rule().rate().of(confusions[u]);
  }

  /**
   * By constraint, as in {@link RateTerms#byConstraint}: a level whose window is near the groups'
   * present rates.
   */
  double[] nearestLevels() {
    return terms.byConstraint().stream()
        .mapToDouble(
            own -> {
              RateConstraint rule = terms.get(own[0]).rule();
              if (!rule.comparesGroups()) {
                return 0;
              }
              double weight = Arrays.stream(own).mapToDouble(u -> terms.get(u).weight()).sum();
              double mean =
                  Arrays.stream(own).mapToDouble(u -> terms.get(u).weight() * rate(u)).sum()
                      / weight;
              DoubleSummaryStatistics rates =
                  Arrays.stream(own).mapToDouble(this::rate).summaryStatistics();
              return Doubles.clip(
                  (rates.getMin() + rule.lowestWith(rates.getMax())) / 2,
                  rule.lowestWith(mean),
                  mean);
            })
        .toArray();
  }

  /** By cut and constraint: how the cut's value grows with the constraint's level. */
  double[][] slopesInLevels() {
    List<int[]> constraints = terms.byConstraint();
    double[][] slopes = new double[gradients.length][constraints.size()];
    for (int c = 0; c < constraints.size(); c++) {
      for (int u : constraints.get(c)) {
        RateConstraint rule = terms.get(u).rule();
        if (rule.comparesGroups()) {
          slopes[2 * u][c] = rule.highestWith(0) - rule.highestWith(1);
          slopes[2 * u + 1][c] = 1;
        }
      }
    }
    return slopes;
  }

  /** The nearest levels whose windows every group can reach in whole rows. */
  double[] reachable(double[] levels) {
    List<int[]> constraints = terms.byConstraint();
    return Doubles.of(
        levels.length,
        c -> {
          List<RateTerm> own = Arrays.stream(constraints.get(c)).mapToObj(terms::get).toList();
          return own.get(0).rule().comparesGroups()
              ? RateWindow.reachableLevel(
                  own,
                  Arrays.stream(constraints.get(c)).mapToDouble(u -> counted[u]).toArray(),
                  levels[c])
              : 0;
        });
  }

  /**
   * By term: its window at these levels. A small group's may be cut down to what whole rows can
   * reach.
   */
  List<RateWindow> windows(double[] levels, boolean inWholeRows) {
    List<RateWindow> windows = new ArrayList<>();
    List<int[]> constraints = terms.byConstraint();
    for (int c = 0; c < levels.length; c++) {
      for (int u : constraints.get(c)) {
        RateWindow window = RateWindow.of(terms.get(u), levels[c]);
        windows.add(inWholeRows ? window.inWholeRows(terms.get(u), counted[u]) : window);
      }
    }
    return windows;
  }

  /** How far each cut is beyond its end of the window; -1 if there is no such end. */
  double[] values(List<RateWindow> windows) {
    return values(terms, u -> confusions[u], windows);
  }

  /** The same under each term's confusion matrix. */
  static double[] values(
      RateTerms terms, IntFunction<double[]> confusionOfTerm, List<RateWindow> windows) {
    return Doubles.of(
        2 * terms.size(),
        j -> {
          double end = isUpper(j) ? windows.get(j / 2).high() : windows.get(j / 2).low();
          return Double.isFinite(end)
              ? (isUpper(j) ? 1 : -1) * terms.get(j / 2).above(confusionOfTerm.apply(j / 2), end)
              : -1;
        });
  }

  /**
   * The values with which a step aims inside the windows, by {@code caution} times what the counts
   * are expected to miss by. A term that is outside is moved {@code reach} times as far as it seems
   * to need.
   */
  double[] cautiousValues(List<RateWindow> windows, double caution, double[] reach) {
    double[] values = values(windows);
    for (int u = 0; u < reach.length; u++) {
      double outside = Math.max(0, values[2 * u]) - Math.max(0, values[2 * u + 1]);
      double rows = (double) terms.get(u).rows();
      // Half a row, half the deviation of the number of rows that cross, and the error of the
      // slope.
      double miss =
          (0.5 + 0.5 * Math.sqrt(Math.abs(outside) * rows)) / rows
              + SLOPE_ERROR * Math.abs(outside);
      double inside =
          Math.min(caution * miss, Math.max(0, windows.get(u).high() - windows.get(u).low()) / 3);
      values[2 * u] += inside + (reach[u] - 1) * outside;
      values[2 * u + 1] += inside - (reach[u] - 1) * outside;
    }
    return values;
  }
}
