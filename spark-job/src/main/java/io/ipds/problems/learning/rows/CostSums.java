package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import java.io.Serializable;

/** Some rows' weights and weighted {@link Block#cost}s, for the negative and the positive label. */
final class CostSums implements Serializable {
  private static final long serialVersionUID = 1;

  private final double[] weights = new double[2];
  private final double[] costs = new double[2];

  CostSums add(Block block, int from, int to) {
    double[] weight = block.weights();
    for (int i = from; i < to; i++) {
      int label = block.label[i] > 0 ? 1 : 0;
      weights[label] += weight[i];
      costs[label] += weight[i] * block.cost[i];
    }
    return this;
  }

  void merge(CostSums other) {
    Doubles.add(weights, 1, other.weights);
    Doubles.add(costs, 1, other.costs);
  }

  /** It is 0 if no row has the label. */
  double mean(boolean positive) {
    int label = positive ? 1 : 0;
    return weights[label] > 0 ? costs[label] / weights[label] : 0;
  }
}
