package io.ipds.problems.learning.rows;

import java.io.Serializable;

/** Rows and their weight. */
final class Tally implements Serializable {
  private static final long serialVersionUID = 1;
  private long rows;
  private double weight;

  Tally add(long moreRows, double moreWeight) {
    rows += moreRows;
    weight += moreWeight;
    return this;
  }

  Tally merge(Tally other) {
    return add(other.rows, other.weight);
  }

  long rows() {
    return rows;
  }

  double weight() {
    return weight;
  }
}
