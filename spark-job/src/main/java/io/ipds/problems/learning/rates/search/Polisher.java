package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.Rate;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Proximal gradient steps on the smoothed error rate. The priced fit minimises a stand-in for the
 * errors, and these steps take up the difference, as far as it is more than the noise of the
 * sample.
 */
final class Polisher {
  /**
   * A step is taken only if its squared length is this many times what noise alone would give.
   * Shorter ones lower the errors in training, and not on held-out rows.
   */
  private static final double SIGNAL_TO_NOISE = 1.5;

  /**
   * With fewer rows than this for each coefficient, steps soon learn single rows, and must be this
   * much clearer of the noise.
   */
  private static final int FEW_ROWS_PER_COEFFICIENT = 30;

  private static final double SIGNAL_TO_NOISE_OF_FEW_ROWS = 3;

  /** It also ends once a step promises less than this share of the errors. */
  private static final double LEAST_GAIN = 1e-3;

  /** A step moves the scores by at most this share of their deviation. */
  private static final double TRUST = 0.25;

  /**
   * As a share of the step that the priced fit's Hessian suggests. It is halved whenever a step
   * turns back.
   */
  private double length = 0.4;

  private double[] lastStep;

  Polisher(int dimension) {
    lastStep = new double[dimension];
  }

  /** The next stage, if one is worth its pass. */
  Optional<RateStage> next(RateStages stages, RatePrices prices) {
    RateCuts cuts = stages.cuts();
    double factor = length / cuts.pricePerMultiplier();
    double[] gradient =
        Doubles.times(
            factor, Doubles.plus(cuts.gradientOfError(), 1, cuts.combined(prices.byCut())));
    double[] none = new double[cuts.count()];
    RateStage stage = stages.proximal(gradient, none, 1);
    // Part of that stage's step only brings the counts back inside their bounds.
    double[] step =
        Doubles.minus(
            stage.plan().step(),
            stages.proximal(new double[gradient.length], none, 1).plan().step());
    double signal = stages.squaredLength(step);
    double needed =
        stages.problem().data().groups().rows(0) < (long) FEW_ROWS_PER_COEFFICIENT * step.length
            ? SIGNAL_TO_NOISE_OF_FEW_ROWS
            : SIGNAL_TO_NOISE;
    if (!(signal > needed * factor * factor * noise(stages, step))
        || signal / factor < LEAST_GAIN * Rate.ERROR.of(cuts.reading().confusion(0))) {
      return Optional.empty();
    }
    double damping = Doubles.dot(lastStep, stages.hessian().times(step)) < -0.3 * signal ? 0.5 : 1;
    length *= damping;
    lastStep = step;
    double share = Math.min(damping, Math.sqrt(cuts.reading().bendOf(TRUST) / signal));
    return Optional.of(
        share < 1 ? stages.proximal(Doubles.times(share, gradient), none, 1) : stage);
  }

  /** The expected squared length of a step of factor 1 that follows only the sampling noise. */
  private static double noise(RateStages stages, double[] step) {
    double modulus = stages.problem().regulariser().modulus();
    double freedom =
        IntStream.range(0, step.length)
            .filter(j -> step[j] != 0)
            .mapToDouble(j -> 1 - modulus / stages.hessian().diagonal(j))
            .sum();
    RateSums sums = stages.cuts().reading().sums();
    return freedom * sums.slopeVariance() / sums.curvature();
  }
}
