package io.ipds.problems.learning.rows;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Rows and their weight. */
final class Tally implements Serializable {
  private static final long serialVersionUID = 1;
  private long rows;
  private double weight;

  /** Only a group has them, and only where there is a cost column. */
  private @Nullable CostSums costs;

  Tally add(long moreRows, double moreWeight) {
    rows += moreRows;
    weight += moreWeight;
    return this;
  }

  Tally addCosts(@Nullable CostSums more) {
    if (more != null) {
      costs = costs == null ? new CostSums() : costs;
      costs.merge(more);
    }
    return this;
  }

  Tally merge(Tally other) {
    return add(other.rows, other.weight).addCosts(other.costs);
  }

  double meanCost(boolean positive) {
    return costs == null ? 0 : costs.mean(positive);
  }

  long rows() {
    return rows;
  }

  double weight() {
    return weight;
  }
}
