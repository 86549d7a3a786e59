package io.ipds.problems.learning.loss;

import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.List;

/** A loss that is convex in the score and never negative. */
public interface Loss extends Serializable {
  /** The name in a job file. */
  String name();

  /**
   * Fills the first n entries of the three outputs. The curvature only preconditions, so it need
   * not be the exact second derivative.
   */
  void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature);

  /** Whether labels are +1 and -1. */
  default boolean classifies() {
    return false;
  }

  /** b0: the intercept that the penalty pulls toward. */
  default double interceptCentre(double meanLabel) {
    return classifies() ? 0 : meanLabel;
  }

  /** The least label that makes sense. */
  default double minLabel() {
    return Double.NEGATIVE_INFINITY;
  }

  /** A bound on the second derivative; infinite if there is none. */
  double maxCurvature();

  /** A bound on the size of the slope; infinite if there is none. */
  default double maxSlope() {
    return Double.POSITIVE_INFINITY;
  }

  /** The label that a score predicts, for a loss that does not classify. */
  default double predict(double score) {
    return score;
  }

  /** The chance of the positive class, for a loss that classifies. */
  default double probability(double score) {
    throw new UnsupportedOperationException(name() + " does not classify");
  }

  /** Every loss; {@code huberDelta} matters to one of them. */
  static List<Loss> all(double huberDelta) {
    return List.of(
        new Logistic(), new SquaredHinge(), new Squared(), new Huber(huberDelta), new Poisson());
  }

  static Loss named(String name, double huberDelta) {
    return all(huberDelta).stream()
        .filter(loss -> loss.name().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new Refusal(
                    "loss must be one of "
                        + all(1).stream().map(Loss::name).toList()
                        + ", but is '"
                        + name
                        + "'"));
  }
}
