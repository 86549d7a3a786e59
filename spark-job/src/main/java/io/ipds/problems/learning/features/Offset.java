package io.ipds.problems.learning.features;

import java.io.Serializable;

/**
 * A column that is added to the score, and has no coefficient. The names of these fields are keys
 * of model.json.
 *
 * @param exposure whether it is the column's logarithm that is added
 */
public record Offset(String column, boolean exposure) implements Serializable {
  /** The key that names the column in a job. */
  public String key() {
    return exposure ? "exposure" : "offset";
  }

  /** What a cell adds to the score. It is not finite for an exposure that is not above 0. */
  public double of(double cell) {
    return exposure ? Math.log(cell) : cell;
  }
}
