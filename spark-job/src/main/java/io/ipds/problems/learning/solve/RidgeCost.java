package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.pass.HessianSample;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.SampledCurvature;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.prox.L1Box;
import io.ipds.solver.inner.Hessian;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Estimates how much of the fit the ridge costs, by one Newton step without it from the answer. It
 * reads no data, and no bound depends on it.
 */
final class RidgeCost {
  /**
   * The step keeps this share of the ridge, since the levels of a column leave the Hessian
   * singular.
   */
  private static final double KEPT = 1e-4;

  private RidgeCost() {}

  /**
   * The share that is lost of all that the features could take off the loss. It is 0 where the step
   * would gain no more than fitting noise does.
   *
   * @param at a pass at the answer
   */
  static double share(
      LearningProblem problem, LagrangianEvaluation at, Optional<SampledCurvature> curvature) {
    FeatureScaling scaling = problem.data().scaling();
    L1Box box = problem.bounds().box();
    double[] x = at.point();
    double squaredSlope =
        ofLosses(
            problem,
            at,
            j -> Math.pow(at.tangents().get(problem.functions().group(j)).slopeSize(), 2));
    double loss = ofLosses(problem, at, j -> at.values()[j] + problem.functions().bound(j));
    double ridge = KEPT * problem.spec().l2();
    Hessian hessian =
        curvature
            .filter(sample -> suitsLongStep(problem.spec()))
            .map(
                sample ->
                    sample
                        .sums()
                        .finish(scaling, new HessianSample.Penalty(ridge, ridge, !box.isZero())))
            .orElseGet(
                () ->
                    Hessian.diagonal(
                        Doubles.of(
                            x.length,
                            j -> ridge + squaredSlope / (2 * loss) * scaling.meanSquare(j))));

    boolean[] held = new boolean[x.length];
    IntStream.range(0, x.length).forEach(j -> held[j] = box.isCorner(j, x[j]));
    double[] slope =
        Doubles.of(x.length, j -> held[j] ? 0 : at.gradient()[j] + Math.signum(x[j]) * box.l1()[j]);
    double[] step = hessian.solve(slope, held);
    double gain = Doubles.dot(slope, step) / 2;
    double[] features = x.clone();
    for (int j : scaling.intercepts()) {
      // The pull on an intercept has a warning of its own.
      gain -= slope[j] * slope[j] / (2 * hessian.diagonal(j));
      features[j] = 0;
    }

    // Each coefficient takes about dispersion / (2 n) of noise off the loss.
    double rows =
        IntStream.range(0, problem.functions().objectiveCount())
            .mapToLong(problem.data().groups()::rows)
            .sum();
    double dispersion = scaling.hasIntercept() ? squaredSlope / hessian.diagonal(0) : 2 * loss;
    double noise = (2.0 * x.length + 10) * dispersion / (2 * rows);
    double[] free = Doubles.minus(features, step);
    double[] bend = hessian.times(free);
    double explained = (Doubles.dot(free, bend) - bend[0] * bend[0] / hessian.diagonal(0)) / 2;
    if (problem.spec().loss().classifies()) {
      // Where the classes lie far apart, little curvature is left at the answer to show that.
      explained = Math.max(explained, lossOfConstantClassifier(problem) - loss + gain);
    }
    return gain > noise ? Math.min(1, gain / explained) : 0;
  }

  private static double lossOfConstantClassifier(LearningProblem problem) {
    Loss loss = problem.spec().loss();
    DataStatistics statistics = problem.data().statistics();
    if (loss.hasClassScores()) {
      return Arrays.stream(statistics.classShares()).map(share -> -share * Math.log(share)).sum();
    }
    double mean = statistics.label().mean();
    // The best scores of the logistic loss, of the squared hinge and of the hinge.
    return DoubleStream.of(loss.constantScore(mean), mean, Math.signum(mean))
        .map(
            score -> {
              double[] losses = new double[2];
              loss.evaluate(
                  2,
                  new double[] {score, score},
                  new double[] {1, -1},
                  losses,
                  new double[2],
                  new double[2]);
              return ((1 + mean) * losses[0] + (1 - mean) * losses[1]) / 2;
            })
        .min()
        .orElseThrow();
  }

  /**
   * Whether the sampled Hessian still holds far from the answer. A loss that is linear in most rows
   * has its curvature in the few near a corner, and under l1 a flat direction ends at a kink. A
   * diagonal then serves better, with the curvature of a parabola that has the same mean loss and
   * slope.
   */
  private static boolean suitsLongStep(LearningSpec spec) {
    Loss loss = spec.loss();
    return spec.l1() == 0
        && !(loss instanceof KinkedLoss)
        && !(loss.isOfResidual() && Double.isFinite(loss.maxSlope()));
  }

  /** The sum of a figure of each loss times its multiplier. */
  private static double ofLosses(
      LearningProblem problem, LagrangianEvaluation at, IntToDoubleFunction figure) {
    return IntStream.range(0, at.lambda().length)
        .filter(j -> at.lambda()[j] > 0 && !problem.functions().rowFunction(j).isLinear())
        .mapToDouble(j -> at.lambda()[j] * figure.applyAsDouble(j))
        .sum();
  }
}
