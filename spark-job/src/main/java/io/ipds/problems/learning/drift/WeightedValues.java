package io.ipds.problems.learning.drift;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.model.Distribution;
import java.util.Arrays;
import java.util.stream.DoubleStream;

/** Numbers with their weights, in any order. NaN is an empty cell. */
record WeightedValues(double[] values, double[] weights) {
  /** Deciles, as is usual for the population stability index. */
  private static final int BINS = 10;

  /** A sum of weights that falls short of a decile by this share of it has only been rounded. */
  private static final double ROUNDING = 1e-9;

  /**
   * An outer cut keeps this relative distance from its value, which may come back in single
   * precision.
   */
  private static final double MARGIN = 1e-6;

  /**
   * Cuts near the deciles, each halfway between two values. A value with a tenth of the weight gets
   * a bin of its own, so that the rare side of a flag does too. With {@code closesEnds}, that holds
   * for the least and the greatest value as well, beyond which a new code such as -999 then shows.
   */
  double[] cuts(boolean closesEnds) {
    WeightedValues merged = merged();
    double[] distinct = merged.values;
    double[] mass = merged.weights;
    double decile = (1 - ROUNDING) * Doubles.sum(mass) / BINS;
    DoubleStream.Builder cuts = DoubleStream.builder();
    int last = distinct.length - 1;
    if (closesEnds && last >= 0 && mass[0] >= decile) {
      cuts.add(distinct[0] - Math.max(Double.MIN_NORMAL, MARGIN * Math.abs(distinct[0])));
    }
    double below = 0;
    for (int k = 0; k < last; below += mass[k++]) {
      if (Math.floor((below + mass[k]) / decile) > Math.floor(below / decile)
          || mass[k + 1] >= decile) {
        cuts.add(distinct[k] / 2 + distinct[k + 1] / 2);
      }
    }
    if (closesEnds && last >= 0 && mass[last] >= decile) {
      cuts.add(distinct[last] + MARGIN * Math.abs(distinct[last]));
    }
    return cuts.build().filter(Double::isFinite).toArray();
  }

  /** Each distinct number with its weight, rising, and with -0 as 0. */
  private WeightedValues merged() {
    double[] sorted = new double[values.length];
    boolean areWeightsEqual = true;
    for (int i = 0; i < values.length; i++) {
      sorted[i] = values[i] + 0.0;
      areWeightsEqual &= weights[i] == weights[0];
    }
    Arrays.sort(sorted);
    double[] mass = new double[sorted.length];
    int count = 0;
    for (int i = 0; i < sorted.length && !Double.isNaN(sorted[i]); i++) {
      if (count == 0 || sorted[i] > sorted[count - 1]) {
        sorted[count++] = sorted[i];
      }
      mass[count - 1] += areWeightsEqual ? weights[0] : 0;
    }
    // Equal weights, which are usual, need no search for each value's place.
    for (int i = 0; i < values.length && !areWeightsEqual; i++) {
      if (!Double.isNaN(values[i])) {
        mass[Arrays.binarySearch(sorted, 0, count, values[i] + 0.0)] += weights[i];
      }
    }
    return new WeightedValues(Arrays.copyOf(sorted, count), Arrays.copyOf(mass, count));
  }

  /** Their shares of these bins, given the share of the empty cells, which is known exactly. */
  Distribution in(Distribution bins, double emptyShare) {
    double[] byBin = new double[bins.bins()];
    for (int i = 0; i < values.length; i++) {
      byBin[Axis.OfNumbers.bin(bins.cuts(), values[i])] += weights[i];
    }
    byBin[bins.binOfEmptyCells()] = 0;
    if (Doubles.sum(byBin) == 0) {
      // The few cells that are filled were not drawn.
      byBin[0] = 1;
    }
    double[] shares = Doubles.times((1 - emptyShare) / Doubles.sum(byBin), byBin);
    shares[bins.binOfEmptyCells()] = emptyShare;
    return bins.withWeights(shares);
  }
}
