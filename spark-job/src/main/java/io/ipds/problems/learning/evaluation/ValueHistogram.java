package io.ipds.problems.learning.evaluation;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Weights by value, in a bounded number of bins. Values share a bin if their leading bits agree,
 * and as few bits are dropped as the bound allows. So it is exact for few values, suits any scale,
 * and does not depend on the order or the partitioning of the rows.
 */
public final class ValueHistogram implements Serializable {
  private static final long serialVersionUID = 1;
  private static final long EMPTY = Long.MIN_VALUE;

  private final int maxBins;
  private final int columns;

  /** A hash table with open addressing, since a lookup is made for every row. */
  private long[] keys = new long[0];

  private double[] weights = new double[0];
  private int count;
  private int droppedBits;

  /**
   * Some values, and their weight in each column.
   *
   * @param edge the end of their range that is nearer to 0
   */
  public record Bin(double edge, double middle, double[] weights) {}

  /** Each bin has this many {@code columns} of weights. */
  ValueHistogram(int maxBins, int columns) {
    this.maxBins = maxBins;
    this.columns = columns;
    rebuild(4, 0);
  }

  void add(double value, int column, double weight) {
    int slot = slotOf(keyOf(value));
    weights[slot * columns + column] += weight;
    makeRoom();
  }

  /** Adds the weight times each power of x, from 0 up, to the columns in turn. */
  void addWithPowers(double value, double weight, double x) {
    int slot = slotOf(keyOf(value));
    double term = weight;
    for (int column = 0; column < columns; column++, term *= x) {
      weights[slot * columns + column] += term;
    }
    makeRoom();
  }

  /** Adds an amount to each column. */
  void add(double value, double[] amounts) {
    put(keyOf(value), 0, amounts, 0);
    makeRoom();
  }

  private long keyOf(double value) {
    long size = Double.doubleToRawLongBits(Math.abs(value)) >> droppedBits;
    return value < 0 ? -size : size;
  }

  void add(ValueHistogram other) {
    if (other.droppedBits > droppedBits) {
      rebuild(keys.length, other.droppedBits - droppedBits);
    }
    for (int slot = 0; slot < other.keys.length; slot++) {
      if (other.keys[slot] != EMPTY) {
        put(other.keys[slot], droppedBits - other.droppedBits, other.weights, slot);
        makeRoom();
      }
    }
  }

  private int slotOf(long key) {
    int mask = keys.length - 1;
    int slot = (int) ((key * 0x9e3779b97f4a7c15L) >>> Long.numberOfLeadingZeros(mask));
    while (keys[slot] != key) {
      if (keys[slot] == EMPTY) {
        keys[slot] = key;
        count++;
      } else {
        slot = (slot + 1) & mask;
      }
    }
    return slot;
  }

  private void put(long key, int dropped, double[] from, int fromSlot) {
    int slot = slotOf(Long.signum(key) * (Math.abs(key) >> dropped));
    for (int column = 0; column < columns; column++) {
      weights[slot * columns + column] += from[fromSlot * columns + column];
    }
  }

  /** The table may hold twice the bins, so that it is seldom thinned. */
  private void makeRoom() {
    if (2 * count > keys.length) {
      if (count > 2 * maxBins) {
        thin();
      } else {
        rebuild(2 * keys.length, 0);
      }
    }
  }

  /** Drops the fewest further bits that leave no more than the most bins. */
  private void thin() {
    if (count <= maxBins) {
      return;
    }
    long[] sorted = sortedKeys();
    // By the bits that it takes: how many neighbours merge.
    int[] merges = new int[Long.SIZE + 1];
    for (int k = 1; k < sorted.length; k++) {
      long a = Math.abs(sorted[k - 1]);
      long b = Math.abs(sorted[k]);
      merges[
          Long.SIZE
              - Long.numberOfLeadingZeros(sorted[k - 1] < 0 && sorted[k] > 0 ? a | b : a ^ b)]++;
    }
    int bits = 0;
    for (int left = count; left > maxBins; ) {
      left -= merges[++bits];
    }
    rebuild(keys.length, bits);
  }

  private long[] sortedKeys() {
    long[] sorted = new long[count];
    for (int slot = 0, k = 0; slot < keys.length; slot++) {
      if (keys[slot] != EMPTY) {
        sorted[k++] = keys[slot];
      }
    }
    Arrays.sort(sorted);
    return sorted;
  }

  private void rebuild(int slots, int moreBits) {
    long[] oldKeys = keys;
    double[] oldWeights = weights;
    keys = new long[slots];
    Arrays.fill(keys, EMPTY);
    weights = new double[slots * columns];
    count = 0;
    droppedBits += moreBits;
    for (int slot = 0; slot < oldKeys.length; slot++) {
      if (oldKeys[slot] != EMPTY) {
        put(oldKeys[slot], moreBits, oldWeights, slot);
      }
    }
  }

  /** By rising value. */
  public List<Bin> bins() {
    thin();
    long half = (1L << droppedBits) >> 1;
    List<Bin> bins = new ArrayList<>(count);
    for (long key : sortedKeys()) {
      long bits = Math.abs(key) << droppedBits;
      int sign = Long.signum(key);
      int slot = slotOf(key);
      bins.add(
          new Bin(
              sign * Double.longBitsToDouble(bits),
              sign * Double.longBitsToDouble(bits + half),
              Arrays.copyOfRange(weights, slot * columns, (slot + 1) * columns)));
    }
    return bins;
  }
}
