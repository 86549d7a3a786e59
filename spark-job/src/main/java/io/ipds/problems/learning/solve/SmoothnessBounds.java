package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.solver.Refusal;
import io.ipds.solver.Saddle;
import java.util.stream.IntStream;

/**
 * Proved constants for the paper's schedule, on the ball that strong convexity gives: no minimiser
 * is farther from the origin than sqrt(2 F(0) / l2), F being the objective.
 */
final class SmoothnessBounds {
  private final Fit fit;
  private final double curvature;
  private final double worstLoss;
  private final double radius;

  SmoothnessBounds(Fit fit) {
    this.fit = fit;
    Loss loss = fit.spec.loss();
    curvature = loss.maxCurvature();
    if (Double.isInfinite(curvature)) {
      throw new Refusal(
          "solver.schedule = paper needs a loss with a Lipschitz slope, which "
              + loss.name()
              + " lacks: use adaptive");
    }
    Moments labels = fit.data.statistics().label();
    double[] values = new double[2];
    loss.evaluate(
        2,
        Doubles.filled(2, loss.interceptCentre(labels.mean())),
        new double[] {labels.min(), labels.max()},
        values,
        new double[2],
        new double[2]);
    worstLoss = Doubles.maxAbs(values);
    radius = Math.sqrt(2 * worstLoss / fit.spec.l2());
  }

  /** A bound on the gradient of the mean loss or score of rows with this total weight. */
  private double gradient(double weight, boolean ofScore) {
    double norm =
        Math.sqrt(
            fit.data.scaling().squaredNorm() * fit.data.statistics().label().weight() / weight);
    // A smooth loss that is never negative has slope^2 <= 2 * curvature * loss.
    double slope =
        Math.min(
            fit.spec.loss().maxSlope(),
            Math.sqrt(2 * curvature * worstLoss) + curvature * norm * radius);
    return norm * (ofScore ? 2 : slope);
  }

  /** (5.4), with the root of the sum of squares for M. */
  Saddle.Constants ofGroups() {
    GroupFunctions functions = fit.functions;
    double squares =
        IntStream.range(functions.simplex() == 1 ? 1 : 0, functions.count())
            .map(functions::group)
            .mapToDouble(
                g -> Math.pow(gradient(fit.data.groups().weight(g), functions.ofScore()[g]), 2))
            .sum();
    return new Saddle.Constants(
        2 * squares / fit.spec.l2(),
        functions.count() > functions.simplex() ? Double.POSITIVE_INFINITY : 1);
  }

  /** For row multipliers with mean 1, in the mean-square norm or the entropy's, times a scale. */
  Saddle.Constants ofRows(double scale) {
    double min = fit.data.statistics().minWeight();
    return new Saddle.Constants(
        2 * Math.pow(gradient(min, false), 2) / fit.spec.l2() / scale,
        scale * fit.data.groups().weight(0) / min);
  }
}
