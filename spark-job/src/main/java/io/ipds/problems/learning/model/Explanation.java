package io.ipds.problems.learning.model;

import io.ipds.solver.Refusal;
import java.io.Serializable;

/**
 * What {@code predict} is to say of why each row has its score.
 *
 * @param reasons how many features to name; may be 0
 * @param effects whether to give every feature's effect
 */
public record Explanation(int reasons, boolean effects) implements Serializable {
  static final Explanation NONE = new Explanation(0, false);

  /** Each reason is a column, so a slip of the keyboard must not ask for millions. */
  private static final int MAX_REASONS = 1000;

  public Explanation {
    if (reasons < 0 || reasons > MAX_REASONS) {
      throw new Refusal(
          "the number of reasons must be from 0 to " + MAX_REASONS + ", but is " + reasons);
    }
  }
}
