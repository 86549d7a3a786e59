package io.ipds.problems.learning;

import java.io.Serializable;
import java.util.List;
import java.util.Map;

/**
 * How a model does on one group. Every mean, rate and metric is weighted.
 *
 * @param meanScore under softmax, the mean log odds of a row's own class
 * @param rates for a classifier of two classes: accuracy, selectionRate, and the true and false
 *     positive rates where the group has such rows
 * @param metrics the others that the group has, by their names in result.json
 * @param confusion a classifier's weight by true class, and then by predicted class. Of two
 *     classes, the negative one is first
 */
public record GroupReport(
    String name,
    long rows,
    double weight,
    double loss,
    double meanScore,
    Map<String, Double> rates,
    Map<String, Double> metrics,
    List<List<Double>> confusion)
    implements Serializable {
  /** Without metrics. */
  public GroupReport(
      String name,
      long rows,
      double weight,
      double loss,
      double meanScore,
      Map<String, Double> rates) {
    this(name, rows, weight, loss, meanScore, rates, Map.of(), List.of());
  }
}
