package io.ipds.problems.learning.rates.search;

import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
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
   * @param loss that of the {@link Aim}
   * @param excess the sum of the constraints' violations
   * @param confusions by group
   * @param duals those of the step that found it
   */
  record Counted(
      double[] x,
      double loss,
      double excess,
      Map<Integer, double[]> confusions,
      RateModel.Duals duals) {
    double[] confusion(int group) {
      return Objects.requireNonNull(confusions.get(group));
    }

    boolean isBetterThan(Counted other) {
      return BETTER_FIRST.compare(this, other) < 0;
    }
  }

  private static final Comparator<Counted> BETTER_FIRST =
      Comparator.comparingDouble(Counted::excess).thenComparingDouble(Counted::loss);

  private final LearningProblem problem;
  private final Settings settings;
  private final RateTarget target;
  private final Certificate certificate;
  private final List<Counted> kept = new ArrayList<>();

  /**
   * The least loss of any threshold on the first reading, and of a constant, whatever the
   * constraints.
   */
  private final double unconstrainedLoss;

  private final double constantLoss;

  /**
   * Starts with the two constant classifiers, where the convex constraints allow them, and with a
   * reading. The certificate is kept at the best model so far.
   */
  RateCandidates(
      LearningProblem problem,
      Settings settings,
      RateTarget target,
      Certificate certificate,
      RateOracle.Reading first) {
    this.problem = problem;
    this.settings = settings;
    this.target = target;
    this.certificate = certificate;
    double[] losses =
        Arrays.stream(first.sums().confusions(0)).mapToDouble(target.aim()::loss).toArray();
    unconstrainedLoss = Arrays.stream(losses).min().orElseThrow();
    constantLoss = Math.min(losses[0], losses[ScoreBins.COUNT]);
    double[] zero = new double[first.point().length];
    if (!boundsALoss()
        && problem.data().statistics().inputs().offset() == null
        && Arrays.equals(zero, problem.regulariser().simplePart().domain().project(zero))) {
      Map<Integer, double[][]> byBin = confusions(first);
      keep(counted(shifted(zero, -1), byBin, 0, 0, noDuals()));
      keep(counted(shifted(zero, 1), byBin, ScoreBins.COUNT, 0, noDuals()));
    }
    offer(first, noDuals());
  }

  RateTarget target() {
    return target;
  }

  Certificate certificate() {
    return certificate;
  }

  RateModel.Duals noDuals() {
    return new RateModel.Duals(
        problem.functions().plainMultipliers(),
        new double[2 * target.terms().size()],
        new double[0]);
  }

  /** Only a loss changes with the intercept. */
  boolean boundsALoss() {
    return problem.spec().constraints().stream()
        .anyMatch(constraint -> !constraint.type().function().isLinear());
  }

  static double[] shifted(double[] x, double threshold) {
    double[] moved = x.clone();
    moved[0] -= threshold;
    return moved;
  }

  private Map<Integer, double[][]> confusions(RateOracle.Reading at) {
    return IntStream.concat(
            IntStream.of(0), target.terms().list().stream().mapToInt(RateTerm::group))
        .boxed()
        .collect(Collectors.toMap(group -> group, at.sums()::confusions));
  }

  private Counted counted(
      double[] x,
      Map<Integer, double[][]> byBin,
      int bin,
      double convexExcess,
      RateModel.Duals duals) {
    Map<Integer, double[]> confusions = new HashMap<>();
    byBin.forEach((group, own) -> confusions.put(group, own[bin]));
    IntFunction<double[]> ofGroup = group -> Objects.requireNonNull(confusions.get(group));
    return new Counted(
        x,
        target.aim().loss(ofGroup.apply(0)),
        convexExcess + target.terms().excess(ofGroup),
        confusions,
        duals);
  }

  private double convexExcess(RateOracle.Reading at) {
    GroupFunctions functions = problem.functions();
    return IntStream.range(1, functions.count())
        .mapToDouble(
            j ->
                Math.max(
                    0,
                    at.convex().values()[j]
                        + target.convexMargins()[j]
                        - 0.9 * settings.allowed(functions.bound(j))))
        .sum();
  }

  /**
   * Offers the reading's point with its best threshold, and returns that. Of several as good, it is
   * the one nearest to its own.
   */
  Counted offer(RateOracle.Reading at, RateModel.Duals duals) {
    Map<Integer, double[][]> byBin = confusions(at);
    double[][] ofObjective = Objects.requireNonNull(byBin.get(0));
    double convexExcess = convexExcess(at);
    Counted best = counted(at.point(), byBin, ScoreBins.ZERO, convexExcess, duals);
    for (int turn = 2; turn < ScoreBins.COUNT && !boundsALoss(); turn++) {
      int bin = ScoreBins.ZERO + (turn % 2 == 0 ? 1 : -1) * (turn / 2);
      if (best.excess() > 0 || target.aim().loss(ofObjective[bin]) < best.loss()) {
        Counted other = counted(at.point(), byBin, bin, convexExcess, duals);
        if (other.isBetterThan(best)) {
          best = counted(shifted(at.point(), ScoreBins.edge(bin)), byBin, bin, convexExcess, duals);
        }
      }
    }
    keep(best);
    return best;
  }

  /**
   * The reading's point at each threshold that changes a count. Their excess is that of the rates
   * alone.
   */
  List<Counted> atEveryThreshold(RateOracle.Reading at) {
    Map<Integer, double[][]> byBin = confusions(at);
    return IntStream.range(1, ScoreBins.COUNT)
        .filter(
            bin ->
                bin == ScoreBins.ZERO
                    || byBin.values().stream()
                        .anyMatch(own -> !Arrays.equals(own[bin], own[bin - 1])))
        .mapToObj(
            bin -> counted(shifted(at.point(), ScoreBins.edge(bin)), byBin, bin, 0, noDuals()))
        .toList();
  }

  private void keep(Counted candidate) {
    kept.add(candidate);
    kept.sort(BETTER_FIRST);
    kept.subList(Math.min(KEPT, kept.size()), kept.size()).clear();
    Counted best = kept.get(0);
    certificate.revise(
        new Candidate(
            best.x(),
            target.aim().value(best.confusion(0)),
            0,
            best.excess(),
            best.excess() > 0 ? 2 + best.excess() : 0,
            new double[0]));
  }

  /**
   * The best few, best first: those that meet the constraints by their aim, and then the nearest
   * others.
   */
  List<Counted> best() {
    return List.copyOf(kept);
  }

  /**
   * Whether the best model meets the constraints, and loses at most this share of what the first
   * reading gains over a constant without them. Other starts could then gain little.
   */
  boolean costsAtMost(double share) {
    double gain = Double.isFinite(constantLoss) ? constantLoss - unconstrainedLoss : 0;
    return kept.get(0).excess() == 0 && kept.get(0).loss() <= unconstrainedLoss + share * gain;
  }
}
