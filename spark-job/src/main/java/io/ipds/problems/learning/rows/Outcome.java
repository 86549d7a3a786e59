package io.ipds.problems.learning.rows;

import java.util.List;

/** What a classifier does with a row. A confusion matrix is an array of weights in this order. */
public enum Outcome {
  TRUE_NEGATIVE(0),
  FALSE_POSITIVE(1),
  FALSE_NEGATIVE(2),
  TRUE_POSITIVE(3);

  public static final List<Outcome> ALL = List.of(values());

  private final int index;

  Outcome(int index) {
    this.index = index;
  }

  public int index() {
    return index;
  }

  public static Outcome of(boolean positive, boolean selected) {
    return ALL.get((positive ? 2 : 0) + (selected ? 1 : 0));
  }
}
