package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.loss.Loss;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Rows pooled by their offsets, from which the best intercept is found under a log link that has no
 * formula for it. The change of such a loss with the score is linear in the label, so rows with one
 * offset act as one row with their mean label. Offsets that share a narrow bin count as their mean.
 */
final class RowsByOffset implements Serializable {
  private static final long serialVersionUID = 1;

  /** The exposures in one bin differ by at most 0.4%. */
  private static final double BINS_PER_UNIT = 256;

  /** A mean label within the range of doubles has a logarithm of a smaller size. */
  private static final double MAX_MOVE = 750;

  /** They leave an interval of about 1e-12. */
  private static final int BISECTIONS = 50;

  /** Weighted sums over the rows of one bin. */
  private static final class Bin implements Serializable {
    private static final long serialVersionUID = 1;
    double weight;
    double labels;
    double offsets;

    void add(double moreWeight, double moreLabels, double moreOffsets) {
      weight += moreWeight;
      labels += moreLabels;
      offsets += moreOffsets;
    }
  }

  private final Map<Long, Bin> bins = new TreeMap<>();

  void add(double weight, double label, double offset) {
    bin(Math.round(offset * BINS_PER_UNIT)).add(weight, weight * label, weight * offset);
  }

  void add(RowsByOffset other) {
    other.bins.forEach((key, bin) -> bin(key).add(bin.weight, bin.labels, bin.offsets));
  }

  private Bin bin(long key) {
    return bins.computeIfAbsent(key, absent -> new Bin());
  }

  /** How far the total loss falls when the best intercept takes the place of this one. */
  double gainOfBestIntercept(Loss loss, double intercept) {
    double low = intercept - MAX_MOVE;
    double high = intercept + MAX_MOVE;
    for (int step = 0; step < BISECTIONS; step++) {
      double middle = (low + high) / 2;
      if (totalAt(loss, middle).slope() > 0) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return totalAt(loss, intercept).value() - totalAt(loss, high).value();
  }

  private record Total(double value, double slope) {}

  private Total totalAt(Loss loss, double intercept) {
    List<Bin> all = List.copyOf(bins.values());
    int n = all.size();
    double[] weights = Doubles.of(n, k -> all.get(k).weight);
    double[] values = new double[n];
    double[] slopes = new double[n];
    loss.evaluate(
        n,
        Doubles.of(n, k -> intercept + all.get(k).offsets / weights[k]),
        Doubles.of(n, k -> all.get(k).labels / weights[k]),
        values,
        slopes,
        new double[n]);
    return new Total(Doubles.dot(weights, values), Doubles.dot(weights, slopes));
  }
}
