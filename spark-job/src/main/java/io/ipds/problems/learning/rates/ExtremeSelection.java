package io.ipds.problems.learning.rates;

import io.ipds.linalg.Doubles;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.evaluation.Confusion;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.spec.Aim;
import io.ipds.problems.learning.spec.LearningSpec;
import java.util.Optional;

/**
 * A classifier that gives all of the rows, or almost all, the same class, and what to tell its
 * user.
 *
 * @param selectsFew whether that class is the negative one
 * @param others the share of the weight that gets the other class
 */
public record ExtremeSelection(boolean selectsFew, double others) {
  /** The class that is seldom predicted gets at most this share of the weight. */
  private static final double MAX_SHARE = 0.05;

  /**
   * It also gets at most this share of the weight that truly has it, so that finding a rare class
   * is not extreme.
   */
  private static final double MAX_SHARE_OF_CLASS = 0.2;

  public static Optional<ExtremeSelection> of(Confusion confusion) {
    double[] weights = confusion.weights();
    for (boolean side : new boolean[] {true, false}) {
      double predicted =
          weights[Outcome.of(true, side).index()] + weights[Outcome.of(false, side).index()];
      double actual =
          weights[Outcome.of(side, true).index()] + weights[Outcome.of(side, false).index()];
      double share = predicted / Doubles.sum(weights);
      if (share <= MAX_SHARE && predicted <= MAX_SHARE_OF_CLASS * actual) {
        return Optional.of(new ExtremeSelection(side, share));
      }
    }
    return Optional.empty();
  }

  /** For instance "no one", or "almost everyone (all but 2% of the rows)". */
  public String who() {
    String who = selectsFew ? "no one" : "everyone";
    return others == 0
        ? who
        : "almost "
            + who
            + (selectsFew ? " (" : " (all but ")
            + ResultSummary.number(100 * others, 2)
            + "% of the rows)";
  }

  /** What to change in the job, as sentences without the last full stop. */
  public String advice(LearningSpec spec) {
    Aim aim = spec.aim();
    String bound =
        "{ type = rate, rate = "
            + (selectsFew ? "recall, at-least" : "false-positive, at-most")
            + " = 0.5 }";
    if (!aim.isStated()) {
      return "If one mistake is worse than the other, say so with objective { type = cost, false-positive = "
          + (selectsFew ? "1, false-negative = 10" : "10, false-negative = 1")
          + " }, or with objective { type = rate, "
          + (selectsFew
              ? "maximize = recall } and a least precision"
              : "minimize = false-positive } and a least recall");
    }
    if (aim instanceof Aim.OfRate ofRate && ofRate.rate() != Rate.ERROR) {
      // A few rows have the most extreme precision, whether that is the highest or the lowest.
      boolean favoursFew =
          ofRate.rate() == Rate.PRECISION
              || aim.maximizes() == (ofRate.rate() == Rate.NON_SELECTION);
      return favoursFew == selectsFew
          ? "The aim favours that, and no constraint prevents it: add one such as " + bound
          : "No better model was found that meets the constraints: loosen them, or add features";
    }
    return (aim instanceof Aim.OfCost ? "Check the costs, or add" : "Add")
        + " a constraint such as "
        + bound;
  }
}
