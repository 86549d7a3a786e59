package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.ExactSum;
import io.ipds.problems.learning.rows.Outcome;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The weight of each {@link Outcome} among some rows, with no rounding. */
public final class Confusion implements Serializable {
  private static final long serialVersionUID = 1;

  private final ExactSum[] weights =
      Stream.generate(ExactSum::new).limit(Outcome.ALL.size()).toArray(ExactSum[]::new);
  private final double[] squaredWeights = new double[Outcome.ALL.size()];

  /**
   * The weighted {@link io.ipds.problems.learning.rows.Block#cost}s of the false positives and the
   * false negatives.
   */
  private final ExactSum[] costs = {new ExactSum(), new ExactSum()};

  private long undecided;

  /** A row is undecided if a plain sum of its score's terms could fall on either side of 0. */
  void add(Outcome outcome, double weight, double squaredWeight, boolean isUndecided) {
    weights[outcome.index()].add(weight);
    squaredWeights[outcome.index()] += squaredWeight;
    undecided += isUndecided ? 1 : 0;
  }

  void addCost(Outcome outcome, double weight, double cost) {
    if (Rate.ERROR.counts(outcome)) {
      ExactSum sum = costs[outcome == Outcome.FALSE_NEGATIVE ? 1 : 0];
      double product = weight * cost;
      sum.add(product);
      sum.add(Math.fma(weight, cost, -product));
    }
  }

  /** The weighted cost of the mistakes on rows with this label, where that cost is a column. */
  public BigDecimal costOf(boolean positive) {
    return costs[positive ? 1 : 0].value();
  }

  public Estimate estimate(Rate rate) {
    return Estimate.ofRate(rate, weights(), squaredWeights);
  }

  void add(Confusion other) {
    for (int k = 0; k < weights.length; k++) {
      weights[k].add(other.weights[k]);
    }
    Doubles.add(squaredWeights, 1, other.squaredWeights);
    costs[0].add(other.costs[0]);
    costs[1].add(other.costs[1]);
    undecided += other.undecided;
  }

  public BigDecimal weightOf(Predicate<Outcome> taken) {
    return Outcome.ALL.stream()
        .filter(taken)
        .map(outcome -> weights[outcome.index()].value())
        .reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  /** Rounded, by {@link Outcome#index}. */
  public double[] weights() {
    return Doubles.of(weights.length, k -> weights[k].value().doubleValue());
  }

  public long undecidedRows() {
    return undecided;
  }
}
