package io.ipds.problems.learning.spec;

import io.ipds.data.text.Numbers;
import io.ipds.job.JobSection;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Optional;

/** Reads the objectives that are about a classifier's decisions. */
public final class AimKeys {
  private static final List<String> TYPES = List.of("rate", "cost");
  static final List<String> OF_RATE = List.of("maximize", "minimize");
  static final List<String> OF_COST = List.of(costKey(false), costKey(true));

  private AimKeys() {}

  /** The objective's key for the cost of misclassifying a row that has this label. */
  public static String costKey(boolean positive) {
    return positive ? "false-negative" : "false-positive";
  }

  static Aim read(JobSection objective, String type, Loss loss) {
    if (!TYPES.contains(type)) {
      return new Aim.FewestErrors();
    }
    LearningKeys.requireTwoClasses(objective.name("type") + " = " + type, loss);
    return type.equals("rate") ? ofRate(objective) : ofCost(objective);
  }

  private static Aim ofRate(JobSection objective) {
    boolean maximizes = objective.has("maximize");
    if (maximizes == objective.has("minimize")) {
      throw new Refusal(
          maximizes
              ? "objective has both maximize and minimize: keep one, and bound the other rate with a constraint"
              : "objective.type = rate needs maximize or minimize: set one of them to one of "
                  + Rate.labels());
    }
    String key = maximizes ? "maximize" : "minimize";
    return new Aim.OfRate(
        Rate.named(objective.choice(key, Optional.empty(), Rate.labels())), maximizes);
  }

  private static Aim ofCost(JobSection objective) {
    Aim.OfCost aim =
        new Aim.OfCost(cost(objective, costKey(false)), cost(objective, costKey(true)));
    if (aim.falsePositive().amount() == 0 && aim.falseNegative().amount() == 0) {
      throw new Refusal(
          "objective.false-positive and objective.false-negative are both 0, so every model costs nothing: make one of them above 0");
    }
    return aim;
  }

  private static Aim.Cost cost(JobSection objective, String key) {
    String text =
        objective
            .text(key)
            .orElseThrow(
                () ->
                    new Refusal(
                        objective.name(key)
                            + " is missing: set it to the cost of that mistake, as a number or a column"));
    if (Double.isNaN(Numbers.parse(text, '.'))) {
      return new Aim.Cost(Double.NaN, Optional.of(text));
    }
    double amount = objective.required(key, objective.number(key));
    if (amount < 0 || amount > Aim.Cost.MAX) {
      throw objective.refuse(key, "must be a cost from 0 to 1e100, or a column");
    }
    return new Aim.Cost(amount, Optional.empty());
  }
}
