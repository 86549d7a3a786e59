package io.ipds.prox;

import io.ipds.linalg.Doubles;

/** lower <= u <= upper. In one dimension a constrained prox is the free one, clipped. */
record Box(double[] lower, double[] upper) implements Domain {
  Box {
    if (lower.length != upper.length) {
      throw new IllegalArgumentException("a box needs as many lower bounds as upper ones");
    }
    for (int j = 0; j < lower.length; j++) {
      if (!(lower[j] <= upper[j])) {
        throw new IllegalArgumentException("the box is empty in coordinate " + j);
      }
    }
  }

  @Override
  public int dimension() {
    return lower.length;
  }

  @Override
  public double[] prox(Penalty penalty, double[] v, double[] weights) {
    return Doubles.of(
        v.length, j -> Doubles.clip(penalty.prox(j, v[j], weights[j]), lower[j], upper[j]));
  }

  @Override
  public double diameter() {
    return Doubles.norm(Doubles.minus(upper, lower));
  }
}
