package io.ipds.problems.learning.load;

import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Refusal;
import java.util.Optional;

/**
 * Labels between 0 and 1 under the logistic loss. Each such row is packed as two halves with the
 * same row number: a positive one with that share of its weight, and a negative one with the rest.
 * So passes, proofs and counts of rates see only two classes.
 */
final class Proportions {
  /** A proportion and its product with the trials are each rounded once. */
  private static final int ULPS_OF_A_COUNT = 2;

  private Proportions() {}

  static boolean areTakenBy(Loss loss) {
    return loss.name().equals("logistic");
  }

  static boolean isProportion(double label) {
    return label > 0 && label < 1;
  }

  /** The weights of a row's halves. One that is too small for a double is 0. */
  record Halves(double positive, double negative) {}

  /** Successes over trials give back whole numbers, so that rates are counted exactly. */
  static Halves halves(double proportion, double trials) {
    double successes = proportion * trials;
    double whole = Math.rint(successes);
    boolean isCount =
        whole > 0
            && whole < trials
            && Math.abs(successes - whole) <= ULPS_OF_A_COUNT * Math.ulp(whole);
    return isCount
        ? new Halves(whole, trials - whole)
        : new Halves(successes, (1 - proportion) * trials);
  }

  static void requireSuits(LearningSpec spec, String label) {
    Optional<String> obstacle = obstacle(spec);
    if (obstacle.isPresent()) {
      throw new Refusal("label: column '" + label + "' holds proportions, but " + obstacle.get());
    }
  }

  /** Why a spec cannot be solved on proportions, with the remedy; empty if it can. */
  static Optional<String> obstacle(LearningSpec spec) {
    String remedy =
        ": give the successes and the failures rows of their own, with labels 1 and 0 and their counts as weight";
    if (!areTakenBy(spec.loss())) {
      return Optional.of(
          "loss = " + spec.loss().name() + " takes only classes: use loss = logistic");
    }
    if (spec.risk().isPresent()) {
      return Optional.of(
          "the objectives cvar, chi-square and kl need one outcome in each row" + remedy);
    }
    return spec.confidence().map(level -> "confidence needs one outcome in each row" + remedy);
  }
}
