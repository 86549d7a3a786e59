package io.ipds.problems.learning.loss;

/** What a loss takes a label to be, and so how the label column is loaded. */
public enum LabelCoding {
  /** +1 for the positive class, and -1 for every other. */
  SIGN,
  /** The number of the class, among any count of them. */
  CLASS,
  /** Any finite number, as it is. */
  REAL,
  /** A number that is not negative, as it is. */
  NON_NEGATIVE,
  /** A number above 0, as it is. */
  POSITIVE;

  public boolean accepts(double label) {
    return this == POSITIVE ? label > 0 : this != NON_NEGATIVE || label >= 0;
  }

  /** Whether labels that were loaded and checked in this coding can be used in the other. */
  public boolean serves(LabelCoding other) {
    return this == other
        || ((this == NON_NEGATIVE || this == POSITIVE) && other == REAL)
        || (this == POSITIVE && other == NON_NEGATIVE);
  }
}
