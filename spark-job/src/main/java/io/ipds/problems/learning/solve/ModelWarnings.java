package io.ipds.problems.learning.solve;

import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.spec.LearningSpec;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a user should hear about a model that is optimal, but may not be what they wanted. */
record ModelWarnings(LearningProblem problem, ModelEvaluation written) {
  /**
   * A model is as good as constant if its scores are this close. For a loss of the residual, the
   * unit is a tenth of the labels' range.
   */
  private static final double CONSTANT_SCORES = 0.01;

  /** A bias of the mean prediction is visible from this share of its unit. */
  private static final double VISIBLE_BIAS = 0.02;

  List<String> ofOptimum() {
    return Stream.of(constant(), biased()).flatMap(Optional::stream).toList();
  }

  private Optional<String> constant() {
    LearningSpec spec = problem.spec();
    double unit = spec.loss().isOfResidual() ? problem.data().statistics().label().range() / 10 : 1;
    boolean hasFeatures =
        IntStream.range(1, problem.data().scaling().features().size())
            .anyMatch(j -> problem.data().scaling().scale(j) != 0);
    if (!hasFeatures || written.totals().get(0).scoreRange() >= CONSTANT_SCORES * unit) {
      return Optional.empty();
    }
    boolean hasTail =
        spec.loss().classifies() && spec.risk().filter(risk -> risk.strength() == 0).isPresent();
    return Optional.of(
        "the best model gives every row nearly the same score, so it predicts nothing. "
            + (hasTail
                ? "That happens when objective.tail holds mostly misclassified rows: raise it well above the error rate"
                : "Lower l2 or l1, loosen the constraints, or add features"));
  }

  /**
   * At the optimum the losses' mean slope balances the penalty's pull on the intercept, where it
   * would be 0.
   */
  private Optional<String> biased() {
    if (problem.spec().freeIntercept()) {
      return Optional.empty();
    }
    int[] intercepts = problem.data().scaling().intercepts();
    double[] shares = problem.data().statistics().classShares();
    double bias =
        IntStream.range(0, intercepts.length)
            .mapToDouble(
                k ->
                    problem.spec().l2()
                        * Math.abs(written.candidate().x()[intercepts[k]])
                        / (shares.length > 0 ? shares[k] : unitOfSlope()))
            .max()
            .orElseThrow();
    return bias > VISIBLE_BIAS
        ? Optional.of(
            "the penalty on the intercept biases the mean prediction, by about "
                + ResultSummary.number(100 * bias, 2)
                + "% of "
                + (problem.spec().loss().classifies()
                    ? "a rare class's share"
                    : problem.spec().loss().isOfResidual() ? "a typical error" : "the mean label")
                + ": set intercept = free")
        : Optional.empty();
  }

  private double unitOfSlope() {
    Loss loss = problem.spec().loss();
    Moments labels = problem.data().statistics().label();
    if (loss.classifies()) {
      return (1 - Math.abs(labels.mean())) / 2;
    }
    return loss.isOfResidual()
        ? Math.min(loss.maxSlope(), Math.sqrt(2 * written.candidate().objective()))
        : loss.typicalCurvature(labels.mean());
  }
}
