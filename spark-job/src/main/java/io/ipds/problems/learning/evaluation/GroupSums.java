package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.Outcome;
import java.io.Serializable;

/**
 * One group's plain sums under a finished model, from which its means and rates get their
 * intervals.
 */
public final class GroupSums implements Serializable {
  private static final long serialVersionUID = 1;

  private long rows;

  /**
   * The rows' weights and their squares, by {@link Outcome#index}. A model that is no classifier of
   * two classes has only the first.
   */
  private final double[] weights = new double[Outcome.ALL.size()];

  private final double[] squaredWeights = new double[Outcome.ALL.size()];

  /** Weighted. An error is a regression's prediction less the label. */
  private double losses;

  private double squaredLosses;
  private double errors;
  private double squaredErrors;

  /** Adds row i of the block. */
  void add(Block block, int i, int outcome, double loss, double error) {
    double weight = block.weights()[i];
    rows += block.isSecondHalf(i) ? 0 : 1;
    weights[outcome] += weight;
    squaredWeights[outcome] += block.squaredWeight(i);
    losses += weight * loss;
    squaredLosses += weight * loss * loss;
    errors += weight * error;
    squaredErrors += weight * error * error;
  }

  GroupSums merge(GroupSums other) {
    rows += other.rows;
    Doubles.add(weights, 1, other.weights);
    Doubles.add(squaredWeights, 1, other.squaredWeights);
    losses += other.losses;
    squaredLosses += other.squaredLosses;
    errors += other.errors;
    squaredErrors += other.squaredErrors;
    return this;
  }

  public long rows() {
    return rows;
  }

  public Estimate rate(Rate rate) {
    return Estimate.ofRate(rate, weights, squaredWeights);
  }

  public Estimate meanLoss() {
    return mean(losses, squaredLosses);
  }

  public Estimate meanError() {
    return mean(errors, squaredErrors);
  }

  private Estimate mean(double sum, double squares) {
    double weight = Doubles.sum(weights);
    double mean = sum / weight;
    return Estimate.ofMean(
        mean,
        Math.max(0, squares / weight - mean * mean),
        Estimate.effectiveRows(weight, Doubles.sum(squaredWeights)));
  }
}
