package io.ipds.problems.program.model;

import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * One constraint: lower <= the sum of value * x[index] + x'Px / 2 <= upper.
 *
 * @param id its partition times 2^40, plus its number there; for a variable's bounds, -1 - the
 *     variable
 * @param name empty if it has none
 * @param curvature P, with each pair once
 */
public record ProgramRow(
    long id,
    String name,
    int[] index,
    double[] value,
    Triplets curvature,
    double lower,
    double upper)
    implements Serializable {
  static final int PARTITION_SHIFT = 40;

  /** A bound of this size or more means that there is none. */
  private static final double UNBOUNDED = 1e20;

  public static long id(int partition, long number) {
    return ((long) partition << PARTITION_SHIFT) + number;
  }

  public static ProgramRow boundsOf(int variable, double lower, double upper) {
    return new ProgramRow(
        -1L - variable, "", new int[] {variable}, new double[] {1}, new Triplets(), lower, upper);
  }

  public static double lowerBound(double bound) {
    return bound <= -UNBOUNDED ? Double.NEGATIVE_INFINITY : bound;
  }

  public static double upperBound(double bound) {
    return bound >= UNBOUNDED ? Double.POSITIVE_INFINITY : bound;
  }

  /** P for the sum of value * x[row] * x[column] over the given entries, which need no symmetry. */
  public static Triplets curvature(Triplets products) {
    Map<Long, Double> sums = new TreeMap<>();
    for (int k = 0; k < products.count(); k++) {
      long low = Math.min(products.row(k), products.column(k));
      long high = Math.max(products.row(k), products.column(k));
      sums.merge(high << 32 | low, (low == high ? 2 : 1) * products.value(k), Double::sum);
    }
    Triplets curvature = new Triplets();
    sums.forEach(
        (place, value) -> {
          if (value != 0) {
            curvature.add((int) (place >> 32), place.intValue(), value);
          }
        });
    return curvature;
  }

  /** Why the row is not convex, if it is not. */
  public Optional<String> nonConvexity() {
    if (isLinear() || isFree()) {
      return Optional.empty();
    }
    if (Double.isFinite(lower) && Double.isFinite(upper)) {
      return Optional.of(
          "the row is not convex: a quadratic row can have an upper or a lower bound, but not both");
    }
    Map<Integer, Integer> local = new HashMap<>();
    Triplets compact = new Triplets();
    for (int k = 0; k < curvature.count(); k++) {
      compact.add(
          local.computeIfAbsent(curvature.row(k), j -> local.size()),
          local.computeIfAbsent(curvature.column(k), j -> local.size()),
          (Double.isFinite(upper) ? 1 : -1) * curvature.value(k));
    }
    return Definiteness.isSemidefinite(local.size(), compact)
        ? Optional.empty()
        : Optional.of(
            "the row is not convex: its quadratic part must be "
                + (Double.isFinite(upper)
                    ? "positive semidefinite under an upper bound"
                    : "negative semidefinite over a lower bound")
                + ". If rounded digits are the cause, write more of them");
  }

  public boolean isLinear() {
    return curvature.count() == 0;
  }

  /** Whether it has no bound, and so holds at every point. */
  public boolean isFree() {
    return Double.isInfinite(lower) && Double.isInfinite(upper);
  }

  public RowSide.Gradient gradient(double[] x) {
    if (isLinear()) {
      return new RowSide.Gradient(index, value);
    }
    int at = index.length;
    int[] places = Arrays.copyOf(index, at + 2 * curvature.count());
    double[] slopes = Arrays.copyOf(value, places.length);
    for (int k = 0; k < curvature.count(); k++) {
      places[at] = curvature.row(k);
      slopes[at++] = curvature.value(k) * x[curvature.column(k)];
      if (curvature.row(k) != curvature.column(k)) {
        places[at] = curvature.column(k);
        slopes[at++] = curvature.value(k) * x[curvature.row(k)];
      }
    }
    return new RowSide.Gradient(Arrays.copyOf(places, at), Arrays.copyOf(slopes, at));
  }

  public boolean isVariableBound() {
    return id < 0;
  }

  /** The row's value at x, less a constant. */
  public Rounded at(double[] x, double less) {
    PreciseSum sum = new PreciseSum().add(-less);
    curvature.addHalfForm(sum, x);
    for (int k = 0; k < index.length; k++) {
      sum.addProduct(value[k], x[index[k]]);
    }
    return sum.result();
  }

  /** The largest |coefficient|, which with the bound sets the row's tolerance. */
  public double largest() {
    double largest = Doubles.maxAbs(value);
    for (int k = 0; k < curvature.count(); k++) {
      largest = Math.max(largest, Math.abs(curvature.value(k)) / 2);
    }
    return largest;
  }
}
