package io.ipds.problems.learning.terms;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.spec.LearningSpec;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The trial fits of some terms, with the priors that suit them. After each step a prior's variance
 * becomes its coefficients' sum of squares over their degrees of freedom, which climbs the marginal
 * likelihood: the update of Fellner and Schall, with each term's freedom taken as if it stood
 * alone.
 */
final class Trial {
  private static final int STEPS_OF_THE_CONSTANT = 6;

  private static final int MAX_CONJUGATE_GRADIENTS = 10;

  /**
   * So much of a prior's freedom is not counted, down to the second share of it. Else few rows
   * would often set a weak effect to 0.
   */
  private static final double FREEDOM_UNCHARGED = 0.5;

  private static final double LEAST_CHARGED = 0.3;

  /**
   * Among more terms than this, many seem to matter by chance. A weak one is then charged more, by
   * the second number times the logarithm of how many more.
   */
  private static final double MANY_TERMS = 50;

  private static final double SURCHARGE = 2;

  /**
   * One update keeps this share of a deviation, since a rough step may not have reached its term
   * yet.
   */
  private static final double STEEPEST_FALL = 0.5;

  /** The range of a prior's deviation, in units of the score. */
  private static final double LEAST_DEVIATION = 1e-4;

  private static final double MOST_DEVIATION = 5;

  /**
   * The dispersion stays above this share of the constant's. Labels without noise would else leave
   * no penalty.
   */
  private static final double LEAST_DISPERSION = 1e-4;

  private static final double LEAST_DISPERSION_OF_CLASSES = 0.3;

  final TrialSample sample;
  final List<TrialFit> fits;

  /** About how far the scores of a good model spread. */
  final double unit;

  private final boolean weightsAreCounts;
  private final List<TrialTerm> terms = new ArrayList<>();
  private final double leastDispersion;
  private final double[] heldOutWeight;
  private final double constantLoss;
  private final double constantHeldOutLoss;
  private double dispersion;

  /** Fits the constant. */
  Trial(TrialSample sample, TrialLoss loss, LearningSpec spec, DataStatistics statistics) {
    this.sample = sample;
    unit = spec.unitOfScore(statistics.label());
    weightsAreCounts = spec.weightsAreCounts() || statistics.hasProportions();
    heldOutWeight = Doubles.minus(sample.weight, sample.fitWeight);
    double[] offsets =
        sample.column(
            block ->
                i -> block.offset.length > 0 ? block.offset[i] - statistics.offset().mean() : 0);
    fits =
        loss.labels().stream()
            .map(labels -> new TrialFit(loss.loss(), labels, offsets.clone()))
            .toList();
    TrialTerm intercept =
        new TrialCells(new int[sample.rows], 1, new TrialTerm.Prior(Double.POSITIVE_INFINITY));
    terms.add(intercept);
    for (TrialFit fit : fits) {
      fit.add(intercept, new double[] {loss.loss().interceptCentre(statistics.label().mean())});
      IntStream.range(0, STEPS_OF_THE_CONSTANT).forEach(step -> fit.step(sample.weight, 1, 1));
    }
    constantLoss = loss(sample.fitWeight);
    constantHeldOutLoss = loss(heldOutWeight);
    dispersion = dispersion(i -> 1);
    leastDispersion =
        dispersion * (loss.loss().classifies() ? LEAST_DISPERSION_OF_CLASSES : LEAST_DISPERSION);
  }

  /** Whether the labels vary, and there are rows both to fit and to hold out. */
  boolean canLearn() {
    return dispersion > 0
        && Double.isFinite(dispersion)
        && constantLoss > 0
        && Doubles.sum(heldOutWeight) > 0;
  }

  /** Adds a term, with coefficients of 0 in all fits but one. */
  void add(TrialTerm term, TrialFit to, double[] coefficients) {
    terms.add(term);
    fits.forEach(fit -> fit.add(term, fit.equals(to) ? coefficients : new double[term.size()]));
  }

  void add(TrialTerm term) {
    add(term, fits.get(0), new double[term.size()]);
  }

  /** Those of the first fit. */
  double[] coefficients(TrialTerm term) {
    return fits.get(0).coefficients(terms.indexOf(term));
  }

  /** Takes steps under these weights of the rows, and updates the priors after each. */
  void improve(double[] weight, int steps) {
    for (int step = 0; step < steps; step++) {
      fits.forEach(fit -> fit.step(weight, dispersion, MAX_CONJUGATE_GRADIENTS));
      double freedom = 0;
      for (int t = 1; t < terms.size(); t++) {
        freedom += updatePriors(t);
      }
      dispersion =
          Math.max(
              leastDispersion,
              dispersion(i -> 1) / Math.max(0.5, 1 - freedom / fits.size() / sample.rows));
    }
  }

  /** Returns the term's degrees of freedom. */
  private double updatePriors(int t) {
    TrialTerm term = terms.get(t);
    Map<TrialTerm.Prior, double[]> sums = new LinkedHashMap<>();
    for (TrialFit fit : fits) {
      for (int k = 0; k < term.size(); k++) {
        double[] own = sums.computeIfAbsent(term.prior(k), prior -> new double[2]);
        own[0] += Math.pow(fit.coefficients(t)[k], 2);
        own[1] += fit.freedom(t)[k];
      }
    }

    double surcharge = SURCHARGE * Math.max(0, Math.log(terms.size() / MANY_TERMS));
    sums.forEach(
        (prior, own) -> {
          prior.freedom = own[1];
          double charged =
              Math.max(own[1] - FREEDOM_UNCHARGED, LEAST_CHARGED * own[1])
                  * (1 + surcharge / Math.max(1, own[1]));
          if (charged > 0) {
            prior.deviation =
                Doubles.clip(
                    Math.sqrt(own[0] / charged),
                    Math.max(STEEPEST_FALL * prior.deviation, LEAST_DEVIATION * unit),
                    MOST_DEVIATION * unit);
          }
        });
    return sums.values().stream().mapToDouble(own -> own[1]).sum();
  }

  /**
   * The variance of the rows' weighted slopes over their curvature. It is 1 for a likelihood with
   * unit weights.
   */
  double dispersion() {
    return dispersion;
  }

  /** The same for all the rows that the sample was drawn from. */
  double dispersionOfAllRows() {
    return dispersion * dispersion(i -> sample.chance[i]) / dispersion(i -> 1);
  }

  private double dispersion(IntToDoubleFunction share) {
    double squares = 0;
    double curvature = 0;
    for (TrialFit fit : fits) {
      for (int i = 0; i < sample.rows; i++) {
        double repeats = weightsAreCounts ? 1 / sample.chance[i] : sample.weight[i];
        squares +=
            share.applyAsDouble(i) * repeats * sample.weight[i] * fit.slopes[i] * fit.slopes[i];
        curvature += sample.weight[i] * fit.curvatures[i];
      }
    }
    return squares / curvature;
  }

  private double loss(double[] weight) {
    return fits.stream().mapToDouble(fit -> Doubles.dot(weight, fit.losses)).sum();
  }

  /** What the terms take off the loss of the fitted rows, in units of the dispersion. */
  double evidence() {
    return Math.max(0, constantLoss - loss(sample.fitWeight)) / dispersion;
  }

  /** The share of the constant's loss that they take off on the held-out rows. */
  double heldOutShare() {
    return 1 - loss(heldOutWeight) / constantHeldOutLoss;
  }

  long passes() {
    return fits.stream().mapToLong(TrialFit::passes).sum();
  }
}
