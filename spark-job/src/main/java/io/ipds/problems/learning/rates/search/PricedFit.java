package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.spec.Aim;
import io.ipds.solver.inner.Hessian;
import java.util.stream.IntStream;

/**
 * A steadier stand-in for the smoothed Lagrangian: the logistic loss of each row's cheaper
 * decision, times the size of its cost. That is the reduction of Agarwal and others. All rows have
 * a say in it, and not only those near the threshold, so it follows less noise, but it is biased. A
 * step therefore mixes the two gradients, and takes the more of this one, the more their difference
 * looks like noise.
 */
final class PricedFit {
  /** Chosen by the held-out errors on random splits of public tables, as the next one is. */
  private static final double MAX_SHARE = 0.7;

  /**
   * The share falls once the squared difference is more than this many times what noise would give.
   */
  private static final double CLEAR_SIGNAL = 3;

  /** With more rows than this for each coefficient, the noise is not worth the work. */
  private static final double MAX_ROWS_PER_COEFFICIENT = 2000;

  private PricedFit() {}

  /**
   * The share to go by until a difference has been measured. This fit cannot stand for a rate as
   * the aim.
   */
  static double firstShare(LearningProblem problem) {
    boolean isNoisy =
        problem.data().statistics().rows()
            <= MAX_ROWS_PER_COEFFICIENT * problem.data().scaling().dimension();
    return isNoisy && !(problem.spec().aim() instanceof Aim.OfRate) ? MAX_SHARE : 0;
  }

  /** The degree to which a row with this score is selected. */
  static double degree(double score) {
    return 1 / (1 + Math.exp(-score));
  }

  /**
   * The slope of a row's loss in its score. It is halved, so that a price moves this fit about as
   * far as it moves the smoothed one.
   */
  static double slope(double cost, double degree) {
    return 0.5 * Math.abs(cost) * (cost > 0 ? degree : degree - 1);
  }

  static double curvature(double cost, double degree) {
    return 0.5 * Math.abs(cost) * degree * (1 - degree);
  }

  /**
   * The share of the priced fit in the next step.
   *
   * @param change what the priced fit alone would change in that step
   * @param modulus the penalty's part of the Hessian's diagonal
   */
  static double share(double[] change, Hessian hessian, double modulus, RateSums sums) {
    double signal = Doubles.dot(change, hessian.times(change));
    double freedom =
        IntStream.range(0, change.length)
            .filter(j -> change[j] != 0)
            .mapToDouble(j -> 1 - modulus / hessian.diagonal(j))
            .sum();
    double noise = freedom * sums.squaredPricedSlopes / sums.curvature();
    return signal > 0 ? Math.min(MAX_SHARE, Math.pow(CLEAR_SIGNAL * noise / signal, 2)) : MAX_SHARE;
  }
}
