package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.evaluation.Rate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The thresholds on the plain fit from which a search starts. Each leads to the models that select
 * about as many rows.
 */
final class RateStarts {
  /** The outer starts select, or leave, this share of what the rarer label would. */
  private static final double OUTER = 0.33;

  /** Two starts count as one if their shares differ by less than this part of the smaller side. */
  private static final double ALIKE = 0.2;

  private RateStarts() {}

  /**
   * Selecting as many rows as are positive, then half of the rows, and then few or most: first
   * whichever the best model so far is nearer to. Under a bound on a loss, the plain fit is the
   * only start.
   */
  static List<double[]> of(RateOracle.Reading plain, RateCandidates candidates) {
    if (candidates.boundsALoss()) {
      return List.of(plain.point());
    }
    double[][] byBin = plain.sums().confusions(0);
    double positives = Rate.PRECISION.of(byBin[0]);
    double few = OUTER * Math.min(0.5, positives);
    double most = 1 - OUTER * Math.min(0.5, 1 - positives);
    boolean mostFirst =
        Rate.SELECTION.of(candidates.best().get(0).confusion(0)) > Math.max(0.5, positives);
    List<Double> shares = new ArrayList<>();
    for (double share :
        new double[] {positives, 0.5, mostFirst ? most : few, mostFirst ? few : most}) {
      if (share > 0
          && share < 1
          && shares.stream()
              .allMatch(other -> Math.abs(other - share) > ALIKE * Math.min(other, 1 - other))) {
        shares.add(share);
      }
    }
    return shares.stream()
        .map(share -> RateCandidates.shifted(plain.point(), threshold(byBin, share)))
        .toList();
  }

  /**
   * The plain fit with the best threshold under the bounds that a threshold can meet: those of each
   * constraint's largest group, if it compares no groups. It selects some rows and not all.
   */
  static double[] nearest(RateOracle.Reading plain, RateCandidates candidates) {
    RateTerms fixed = candidates.target().terms().largestWithFixedBounds();
    Map<Integer, double[][]> byGroup =
        fixed.list().stream()
            .collect(
                Collectors.toMap(RateTerm::group, term -> plain.sums().confusions(term.group())));
    double[][] byBin = plain.sums().confusions(0);
    return IntStream.range(1, ScoreBins.COUNT)
        .boxed()
        .filter(
            bin ->
                !candidates.boundsALoss()
                    && Rate.SELECTION.of(byBin[bin]) > 0
                    && Rate.SELECTION.of(byBin[bin]) < 1)
        .min(
            Comparator.<Integer>comparingDouble(
                    bin -> fixed.excess(group -> Objects.requireNonNull(byGroup.get(group))[bin]))
                .thenComparingDouble(bin -> candidates.target().aim().loss(byBin[bin])))
        .map(bin -> RateCandidates.shifted(plain.point(), ScoreBins.edge(bin)))
        .orElse(plain.point());
  }

  private static double threshold(double[][] byBin, double share) {
    return ScoreBins.edge(
        IntStream.range(1, ScoreBins.COUNT)
            .boxed()
            .min(Comparator.comparingDouble(bin -> Math.abs(Rate.SELECTION.of(byBin[bin]) - share)))
            .orElseThrow());
  }
}
