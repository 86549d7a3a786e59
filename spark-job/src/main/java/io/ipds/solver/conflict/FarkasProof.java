package io.ipds.solver.conflict;

import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A proof that cuts conflict at every point: a sum of them, with multipliers that are not negative,
 * is positive everywhere. In each variable its gradient cancels exactly, or its curvature outweighs
 * it. No step depends on the scale of a variable or of a cut.
 *
 * @param cuts the positions of those that the proof uses
 * @param withinTolerance whether points that the tolerances accept may still exist
 */
public record FarkasProof(List<Integer> cuts, boolean withinTolerance) {
  /** A bound that helps a proof along gets this share of its variable's gradients. */
  private static final double SPARE_SHARE = 1e-9;

  /**
   * Tries multipliers that nearly prove it, and uses as few cuts as it can. Cuts with none help if
   * they bound one variable.
   */
  public static Optional<FarkasProof> find(List<Cut> cuts, double[] y) {
    if (!Doubles.finite(y)) {
      return Optional.empty();
    }
    Optional<FarkasProof> reduced =
        reduced(cuts, y).flatMap(fewer -> withOrWithoutBounds(cuts, fewer));
    if (reduced.isPresent() && !reduced.get().withinTolerance()) {
      return reduced;
    }
    return withOrWithoutBounds(cuts, y)
        .filter(whole -> reduced.isEmpty() || !whole.withinTolerance())
        .or(() -> reduced);
  }

  private static int[] support(double[] y) {
    return IntStream.range(0, y.length).filter(j -> y[j] > 0).toArray();
  }

  private static Optional<double[]> reduced(List<Cut> all, double[] y) {
    int[] used = support(y);
    List<Cut> cuts = Arrays.stream(used).mapToObj(all::get).toList();
    double[] own = Doubles.of(used.length, k -> y[used[k]]);
    double[] beyondTolerance =
        Doubles.of(used.length, k -> cuts.get(k).value().value() - cuts.get(k).allowed());
    double[] margins =
        Doubles.dot(own, beyondTolerance) > 0
            ? beyondTolerance
            : Doubles.of(used.length, k -> cuts.get(k).value().value());
    return ConflictReduction.of(cuts, own, margins)
        .map(
            fewer -> Doubles.of(y.length, j -> y[j] > 0 ? fewer[Arrays.binarySearch(used, j)] : 0));
  }

  /**
   * Gradients that cancel only up to rounding leave a remainder, which the variables' bounds can
   * take up.
   */
  private static Optional<FarkasProof> withOrWithoutBounds(List<Cut> cuts, double[] y) {
    return check(cuts, y)
        .or(
            () -> {
              Map<Integer, Double> sizes = Cut.gradientSizes(cuts, y);
              double[] helped =
                  Doubles.of(
                      y.length,
                      j ->
                          y[j] == 0
                                  && cuts.get(j).boundsOneVariable()
                                  && cuts.get(j).gradient()[0] != 0
                              ? SPARE_SHARE
                                  * sizes.getOrDefault(cuts.get(j).index()[0], 0.0)
                                  / Math.abs(cuts.get(j).gradient()[0])
                              : y[j]);
              return Arrays.equals(helped, y) ? Optional.empty() : check(cuts, helped);
            });
  }

  private static Optional<FarkasProof> check(List<Cut> all, double[] multipliers) {
    int[] used = support(multipliers);
    List<Cut> cuts = Arrays.stream(used).mapToObj(all::get).toList();
    double[] y = Doubles.of(used.length, k -> multipliers[used[k]]);
    if (!Doubles.finite(y) || !cuts.stream().allMatch(cut -> Doubles.finite(cut.gradient()))) {
      return Optional.empty();
    }
    Map<Integer, Integer> curved = new HashMap<>();
    for (Cut cut : cuts) {
      IntStream.range(0, cut.curvature().count())
          .forEach(
              k -> {
                curved.putIfAbsent(cut.curvature().row(k), curved.size());
                curved.putIfAbsent(cut.curvature().column(k), curved.size());
              });
    }
    double allowed =
        IntStream.range(0, y.length).mapToDouble(j -> y[j] * cuts.get(j).allowed()).sum();
    return new Cancellation(cuts, y, curved.keySet())
        .changes()
        .map(changes -> leastValue(cuts, y, changes) - 1.01 * descent(cuts, y, changes, curved))
        .filter(margin -> margin > 0)
        .map(margin -> new FarkasProof(Arrays.stream(used).boxed().toList(), margin <= allowed));
  }

  /** The sum of the cuts at the point, under the worst of the changes to the multipliers. */
  private static double leastValue(List<Cut> cuts, double[] y, double[] changes) {
    PreciseSum sum = new PreciseSum();
    for (int j = 0; j < y.length; j++) {
      double value = cuts.get(j).value().lower();
      sum.addProduct(y[j], value).addProduct(-1.01 * changes[j], y[j], Math.abs(value));
    }
    return sum.result().lower();
  }

  /**
   * How far that sum can fall along the variables that have curvature, which are numbered by {@code
   * curved}.
   */
  private static double descent(
      List<Cut> cuts, double[] y, double[] changes, Map<Integer, Integer> curved) {
    if (curved.isEmpty()) {
      return 0;
    }
    PreciseSum[] gradient = PreciseSum.zeros(curved.size());
    double[] doubt = new double[curved.size()];
    Triplets hessian = new Triplets();
    double weakening = 0;
    for (int j = 0; j < y.length; j++) {
      Cut cut = cuts.get(j);
      for (int k = 0; k < cut.index().length; k++) {
        Integer i = curved.get(cut.index()[k]);
        if (i != null) {
          gradient[i].addProduct(y[j], cut.gradient()[k]);
          doubt[i] +=
              (changes[j] + Rounded.afterOperations(4)) * Math.abs(y[j] * cut.gradient()[k]);
        }
      }
      Triplets own = cut.curvature();
      for (int k = 0; k < own.count(); k++) {
        hessian.add(
            curved.getOrDefault(own.row(k), 0),
            curved.getOrDefault(own.column(k), 0),
            Math.max(0, 1 - changes[j]) * y[j] * own.value(k));
      }
      weakening =
          Math.max(
              weakening,
              own.count() == 0
                  ? 0
                  : Definiteness.semidefiniteSlack(own)
                      * 2
                      * changes[j]
                      / Math.max(0, 1 - changes[j]));
    }
    double modulus =
        Definiteness.relativeModulus(curved.size(), hessian)
            - weakening
            - curved.size() * Rounded.afterOperations(y.length + 4.0);
    double[] diagonal = hessian.diagonal(curved.size());
    return modulus > 0
        ? IntStream.range(0, doubt.length)
                .mapToDouble(
                    i ->
                        Math.pow(
                                Math.abs(gradient[i].value())
                                    + gradient[i].result().error()
                                    + doubt[i],
                                2)
                            / diagonal[i])
                .sum()
            / (2 * modulus)
        : Double.POSITIVE_INFINITY;
  }
}
