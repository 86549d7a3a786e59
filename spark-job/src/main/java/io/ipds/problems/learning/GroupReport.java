package io.ipds.problems.learning;

import java.io.Serializable;
import java.util.Map;

/**
 * How a model does on one group. Every mean and rate is weighted.
 *
 * @param rates for a classifier: accuracy, selectionRate, and the true and false positive rates
 *     where the group has such rows
 */
public record GroupReport(
    String name, long rows, double weight, double loss, double meanScore, Map<String, Double> rates)
    implements Serializable {}
