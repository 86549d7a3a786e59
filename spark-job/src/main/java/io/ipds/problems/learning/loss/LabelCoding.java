package io.ipds.problems.learning.loss;

/** What a loss takes a label to be, and so how the label column is loaded. */
public enum LabelCoding {
  /** +1 for the positive class, and -1 for every other. */
  SIGN,
  /** Any finite number, as it is. */
  REAL,
  /** A number that is not negative, as it is. */
  NON_NEGATIVE;

  public boolean accepts(double label) {
    return this != NON_NEGATIVE || label >= 0;
  }

  /** Whether labels that were loaded and checked in this coding can be used in the other. */
  public boolean serves(LabelCoding other) {
    return this == other || (this == NON_NEGATIVE && other == REAL);
  }
}
