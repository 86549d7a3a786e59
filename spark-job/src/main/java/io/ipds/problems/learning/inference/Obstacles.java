package io.ipds.problems.learning.inference;

import io.ipds.data.Names;
import io.ipds.output.report.Digits;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;

/**
 * Why standard errors do not apply, as far as that is known without reading the rows. Each reason
 * completes "there are no standard errors, since".
 */
final class Obstacles {
  /** A classifier whose mean loss is below this has classified every row rightly. */
  private static final double SEPARATED_LOSS = 1e-7;

  private Obstacles() {}

  /** Thrown for a reason that only the rows show. */
  static final class Found extends RuntimeException {
    private static final long serialVersionUID = 1;

    final String reason;

    Found(String reason) {
      super(reason);
      this.reason = reason;
    }
  }

  static Optional<String> ofJob(LearningSpec spec) {
    Loss loss = spec.loss();
    if (loss.hasClassScores()) {
      return Optional.of(
          "loss = softmax has a score for each class, which coefficients.csv cannot hold: use loss = logistic for one class against the rest");
    }
    if (!(loss instanceof LogLinkLoss || List.of("logistic", "squared").contains(loss.name()))) {
      return Optional.of(
          "loss = "
              + loss.name()
              + " is not that of a generalised linear model: use loss = "
              + (loss.classifies() ? "logistic" : "squared"));
    }
    if (spec.countsDecisions()) {
      return Optional.of(
          "under rates or costs the model is searched for by counting decisions, and is no maximum of a likelihood: fit it without them to judge its features");
    }
    if (spec.risk().isPresent() || !spec.objective().by().isEmpty()) {
      return Optional.of(
          "a robust objective weighs the rows by their own losses, for which the formulas do not hold: use objective.type = mean");
    }
    return spec.l1() > 0
        ? Optional.of(
            "l1 chooses features from the data, for which the formulas do not hold: remove l1")
        : Optional.empty();
  }

  /** How a fit ended. */
  record Outcome(Status status, double objective, List<ConstraintValue> constraints) {}

  static Optional<String> ofFit(
      LearningSpec spec, FeatureScaling scaling, Outcome fit, Settings settings) {
    if (!scaling.hessianPattern().isDense()) {
      return Optional.of(
          "the model's "
              + Digits.count(scaling.size)
              + " coefficients are too many. Up to 1,024 always have them: merge rare levels, or leave out features");
    }
    if (spec.l2() == 0 && spec.loss().classifies() && fit.objective() < SEPARATED_LOSS) {
      return Optional.of("the data is separable, so no model is the best: set l2 above 0");
    }
    if (fit.status() != Status.OPTIMAL) {
      return Optional.of(
          "they hold only at the best model, and the fit ended '"
              + fit.status().label()
              + "' without proving that it is there");
    }
    return binding(fit.constraints(), settings);
  }

  /** Names the first constraint that is met with no room to spare, or is broken. */
  static Optional<String> binding(List<ConstraintValue> constraints, Settings settings) {
    return constraints.stream()
        .filter(constraint -> !(constraint.slack() > settings.allowed(constraint.bound())))
        .findFirst()
        .map(
            constraint ->
                "the constraint '"
                    + Names.brief(constraint.name())
                    + "' binds, and a model that is held at a bound does not vary as the formulas assume: fit it without that constraint to judge its features");
  }
}
