package io.ipds.solver.conflict;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.UpdatedQr;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Thins out multipliers whose gradients cancel, as Caratheodory's theorem does: while the gradients
 * have a dependence to spare, it moves along that until a multiplier is 0. What is left is a set of
 * which no part cancels. It works in floating point, so its result is only a suggestion.
 */
final class ConflictReduction {
  private static final double MAX_WORK = 4e9;

  /** A coefficient of a dependence below this is taken for rounding. */
  private static final double NEGLIGIBLE = 1e-9;

  private final double[][] rows;
  private final double[] margins;
  private final double[] weights;
  private final UpdatedQr factor = new UpdatedQr();
  private final List<Integer> basis = new ArrayList<>();

  /** The rows and the margins are already times their multipliers, so every weight starts at 1. */
  private ConflictReduction(double[][] rows, double[] margins) {
    this.rows = rows;
    this.margins = margins;
    weights = Doubles.filled(margins.length, 1);
  }

  /** New multipliers, most of them 0, under which the sum of {@code margins} stays positive. */
  static Optional<double[]> of(List<Cut> cuts, double[] y, double[] margins) {
    Map<Integer, Double> sizes = Cut.gradientSizes(cuts, y);
    if ((double) y.length * sizes.size() * Math.max(200, Math.min(y.length, sizes.size()))
        > MAX_WORK) {
      return Optional.empty();
    }
    int[] variables = sizes.keySet().stream().mapToInt(Integer::intValue).toArray();
    double[][] rows = new double[y.length][variables.length];
    for (int j = 0; j < y.length; j++) {
      Cut cut = cuts.get(j);
      for (int k = 0; k < cut.index().length; k++) {
        rows[j][Arrays.binarySearch(variables, cut.index()[k])] +=
            y[j]
                * cut.gradient()[k]
                / Math.max(sizes.getOrDefault(cut.index()[k], 0.0), Double.MIN_NORMAL);
      }
    }
    return new ConflictReduction(rows, Doubles.of(y.length, j -> y[j] * margins[j]))
        .findCircuit()
        .map(shares -> Doubles.of(y.length, j -> shares[j] * y[j]));
  }

  private Optional<double[]> findCircuit() {
    for (int j = 0; j < rows.length; j++) {
      while (weights[j] > 0 && !factor.append(rows[j])) {
        double[] dependence = dependence(j);
        boolean raisesMargin = Doubles.dot(dependence, margins) > 0;
        if (raisesMargin && Arrays.stream(dependence).allMatch(share -> share >= 0)) {
          return Optional.of(dependence);
        }
        moveAlong(raisesMargin ? dependence : Doubles.times(-1, dependence));
      }
      if (weights[j] > 0) {
        basis.add(j);
      }
    }
    return Optional.empty();
  }

  /** The shares, 1 for row j, in which it and the basis add up to 0. */
  private double[] dependence(int j) {
    double[] inBasis = factor.solve(factor.project(rows[j]));
    double[] shares = new double[rows.length];
    shares[j] = 1;
    double negligible = NEGLIGIBLE * Doubles.norm(rows[j]);
    for (int a = 0; a < inBasis.length; a++) {
      shares[basis.get(a)] =
          Math.abs(inBasis[a]) * Doubles.norm(rows[basis.get(a)]) > negligible ? -inBasis[a] : 0;
    }
    return shares;
  }

  /** Until the first weight reaches 0. The direction has a negative entry. */
  private void moveAlong(double[] direction) {
    int blocking =
        IntStream.range(0, rows.length)
            .filter(j -> direction[j] < 0)
            .boxed()
            .min(Comparator.comparingDouble(j -> weights[j] / -direction[j]))
            .orElseThrow();
    Doubles.add(weights, weights[blocking] / -direction[blocking], direction);
    weights[blocking] = 0;
    int place = basis.indexOf(blocking);
    if (place >= 0) {
      factor.remove(place);
      basis.remove(place);
    }
  }
}
