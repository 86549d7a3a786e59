package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.Candidate;
import io.ipds.solver.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The models that a search has counted. Each pass counts not only its own point, but also that
 * point with the threshold at the edge of each of the {@link ScoreBins}.
 */
final class RateCandidates {
  private static final int KEPT = 4;

  /**
   * A point, as a pass counted it.
   *
   * @param excess the sum of the constraints' violations
   * @param confusions by group
   */
  record Counted(double[] x, double error, double excess, Map<Integer, double[]> confusions) {
    double[] confusion(int group) {
      return Objects.requireNonNull(confusions.get(group));
    }

    Candidate asCandidate() {
      return new Candidate(x, error, 0, excess, excess > 0 ? 2 + excess : 0, new double[0]);
    }
  }

  private static final Comparator<Counted> BETTER_FIRST =
      Comparator.comparingDouble(Counted::excess).thenComparingDouble(Counted::error);

  private final LearningProblem problem;
  private final Settings settings;
  private final RateTerms terms;
  private final double[] convexMargins;
  private final List<Counted> kept = new ArrayList<>();

  /**
   * Starts with the two constant classifiers, where the convex constraints allow them, and with a
   * reading.
   */
  RateCandidates(
      LearningProblem problem,
      Settings settings,
      RateTerms terms,
      double[] convexMargins,
      PricedOracle.Reading first) {
    this.convexMargins = convexMargins;
    this.problem = problem;
    this.settings = settings;
    this.terms = terms;
    double[] zero = new double[first.point().length];
    if (!boundsALoss()
        && problem.data().statistics().inputs().offset() == null
        && Arrays.equals(zero, problem.regulariser().simplePart().domain().project(zero))) {
      Map<Integer, double[][]> byBin = confusions(first);
      keep(counted(shifted(zero, -1), byBin, 0, 0));
      keep(counted(shifted(zero, 1), byBin, ScoreBins.COUNT, 0));
    }
    offer(first);
  }

  /** Only a loss changes with the intercept. */
  private boolean boundsALoss() {
    return problem.spec().constraints().stream()
        .anyMatch(constraint -> !constraint.type().function().isLinear());
  }

  private static double[] shifted(double[] x, double threshold) {
    double[] moved = x.clone();
    moved[0] -= threshold;
    return moved;
  }

  private Map<Integer, double[][]> confusions(PricedOracle.Reading at) {
    return IntStream.concat(IntStream.of(0), terms.list().stream().mapToInt(RateTerm::group))
        .boxed()
        .collect(Collectors.toMap(group -> group, at.sums()::confusions));
  }

  private Counted counted(
      double[] x, Map<Integer, double[][]> byBin, int bin, double convexExcess) {
    Map<Integer, double[]> confusions =
        byBin.entrySet().stream()
            .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue()[bin]));
    IntFunction<double[]> ofGroup = group -> Objects.requireNonNull(confusions.get(group));
    return new Counted(
        x, Rate.ERROR.of(ofGroup.apply(0)), convexExcess + terms.excess(ofGroup), confusions);
  }

  private double convexExcess(PricedOracle.Reading at) {
    GroupFunctions functions = problem.functions();
    return IntStream.range(1, functions.count())
        .mapToDouble(
            j ->
                Math.max(
                    0,
                    at.fit().values()[j]
                        + convexMargins[j]
                        - 0.9 * settings.allowed(functions.bound(j))))
        .sum();
  }

  /** The reading's own point. */
  Counted counted(PricedOracle.Reading at) {
    return counted(at.point(), confusions(at), ScoreBins.ZERO, convexExcess(at));
  }

  /**
   * The reading's point with its best threshold; of several as good, the one nearest to its own.
   */
  Counted withBestThreshold(PricedOracle.Reading at) {
    Map<Integer, double[][]> byBin = confusions(at);
    double convexExcess = convexExcess(at);
    Counted best = counted(at.point(), byBin, ScoreBins.ZERO, convexExcess);
    int bestBin = ScoreBins.ZERO;
    for (int turn = 2; turn < ScoreBins.COUNT && !boundsALoss(); turn++) {
      int bin = ScoreBins.ZERO + (turn % 2 == 0 ? 1 : -1) * (turn / 2);
      Counted other = counted(at.point(), byBin, bin, convexExcess);
      if (BETTER_FIRST.compare(other, best) < 0) {
        best = other;
        bestBin = bin;
      }
    }
    return new Counted(
        shifted(at.point(), ScoreBins.edge(bestBin)),
        best.error(),
        best.excess(),
        best.confusions());
  }

  void offer(PricedOracle.Reading at) {
    if (Double.isFinite(at.fit().value())) {
      keep(withBestThreshold(at));
    }
  }

  private void keep(Counted candidate) {
    kept.add(candidate);
    kept.sort(BETTER_FIRST);
    kept.subList(Math.min(KEPT, kept.size()), kept.size()).clear();
  }

  /**
   * The best few, best first: those that meet the constraints by their errors, and then the nearest
   * others.
   */
  List<Counted> best() {
    return List.copyOf(kept);
  }
}
