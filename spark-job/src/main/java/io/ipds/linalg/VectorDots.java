package io.ipds.linalg;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@link FourDots} on the Vector API. Java 17 vectorises no sum of doubles by itself. It is loaded
 * by name, since the API's module may be absent.
 */
final class VectorDots implements FourDots {
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_256;

  VectorDots() {
    if (DoubleVector.SPECIES_PREFERRED.length() < LANES) {
      throw new UnsupportedOperationException("the processor's vectors are too short");
    }
  }

  @Override
  public void apply(double[][] column, int k, double[] weight, int from, int to, double[] out) {
    double[] a = column[k];
    double[] b = column[k + 1];
    double[] c = column[k + 2];
    double[] d = column[k + 3];
    DoubleVector p = DoubleVector.zero(SPECIES);
    DoubleVector q = p;
    DoubleVector r = p;
    DoubleVector s = p;
    for (int i = from; i < to; i += LANES) {
      DoubleVector w = DoubleVector.fromArray(SPECIES, weight, i);
      p = p.add(DoubleVector.fromArray(SPECIES, a, i).mul(w));
      q = q.add(DoubleVector.fromArray(SPECIES, b, i).mul(w));
      r = r.add(DoubleVector.fromArray(SPECIES, c, i).mul(w));
      s = s.add(DoubleVector.fromArray(SPECIES, d, i).mul(w));
    }
    double[] lanes = new double[4 * LANES];
    p.intoArray(lanes, 0);
    q.intoArray(lanes, LANES);
    r.intoArray(lanes, 2 * LANES);
    s.intoArray(lanes, 3 * LANES);
    for (int j = 0, at = 0; j < 4; j++, at += LANES) {
      out[k + j] = (lanes[at] + lanes[at + 1]) + (lanes[at + 2] + lanes[at + 3]);
    }
  }
}
