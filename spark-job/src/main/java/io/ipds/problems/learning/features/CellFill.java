package io.ipds.problems.learning.features;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * What the empty cells of each numeric column stand for.
 *
 * @param isTrainingMean whether the values are the means of all training rows. Passes read those
 *     into empty cells by themselves; other values must be written into the blocks
 */
public record CellFill(double[] values, boolean isTrainingMean) implements Serializable {
  public Map<String, Double> byColumn(Inputs inputs) {
    Map<String, Double> byName = new LinkedHashMap<>();
    inputs.numeric().forEach(name -> byName.put(name, values[byName.size()]));
    return byName;
  }
}
