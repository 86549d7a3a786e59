package io.ipds.problems.learning.risk;

import java.io.Serializable;

/**
 * The state of one block: each row's share of the objective, and stored vectors by id. Checkpoints
 * hold its serialized form, so its name and fields must stay.
 */
final class RowState implements Serializable {
  private static final long serialVersionUID = 1;
  private final double[] shares;
  private final int[] ids;
  private final double[][] vectors;

  RowState(double[] shares, int[] ids, double[][] vectors) {
    this.shares = shares;
    this.ids = ids;
    this.vectors = vectors;
  }

  /** Over all blocks they sum to 1. A row outside the objective has 0. */
  double[] shares() {
    return shares;
  }

  double[] vector(int id) {
    for (int k = 0; k < ids.length; k++) {
      if (ids[k] == id) {
        return vectors[k];
      }
    }
    throw new IllegalStateException("row vector " + id + " was dropped while in use");
  }
}
