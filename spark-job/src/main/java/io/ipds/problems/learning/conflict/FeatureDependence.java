package io.ipds.problems.learning.conflict;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.ExactSystem;
import io.ipds.linalg.Kernels;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Which features are independent on the rows of a conflict, and for each other one a change of the
 * coefficients that seems to move none of their scores. One-hot columns always have such
 * directions. They are found from sums and a few rows, so {@link NullDirectionSums} must still
 * check them.
 *
 * @param basis the positions of the independent features, any intercept first
 * @param nullDirections by position, in integers; each has one dependent feature, and others of the
 *     basis
 */
record FeatureDependence(int[] basis, List<Map<Integer, BigDecimal>> nullDirections) {
  /** A share of a dependent column below this is taken for rounding. */
  private static final double NEGLIGIBLE = 1e-6;

  /** Empty if some feature depends on others nearly, and not exactly. */
  static Optional<FeatureDependence> of(
      TangentSums sums, boolean[] used, double[] centres, double sumError) {
    double[][] gram = sums.gram;
    // The commonest level of a column comes last, and is the one left out: that conditions the rest
    // best.
    int[] order =
        IntStream.range(0, used.length)
            .filter(j -> used[j])
            .boxed()
            .sorted(Comparator.comparingDouble(j -> j == 0 || centres[j] != 0 ? 0 : gram[j][j]))
            .mapToInt(Integer::intValue)
            .toArray();
    List<Integer> basis = new ArrayList<>();
    List<double[]> factor = new ArrayList<>();
    List<Map<Integer, BigDecimal>> directions = new ArrayList<>();
    for (int j : order) {
      if ((used[0] && gram[0][0] == 0) || (gram[j][j] == 0 && centres[j] == 0)) {
        directions.add(Map.of(j, BigDecimal.ONE));
        continue;
      }
      // One more row of the Cholesky factor of the matrix with unit diagonal.
      double[] row = new double[basis.size() + 1];
      for (int a = 0; a < basis.size() && gram[j][j] > 0; a++) {
        int k = basis.get(a);
        double entry =
            gram[Math.max(j, k)][Math.min(j, k)] / Math.sqrt(gram[j][j]) / Math.sqrt(gram[k][k]);
        row[a] = (entry - Kernels.dot(factor.get(a), row, 0, a)) / factor.get(a)[a];
      }
      double outside = gram[j][j] > 0 ? 1 - Doubles.dot(row, row) : 0;
      if (outside > 1e-12 + 1e3 * sumError) {
        row[basis.size()] = Math.sqrt(outside);
        factor.add(row);
        basis.add(j);
      } else {
        Optional<Map<Integer, BigDecimal>> exact =
            exactDirection(j, estimate(j, row, factor, basis, gram, centres), sums.witnesses);
        if (exact.isEmpty()) {
          return Optional.empty();
        }
        directions.add(exact.get());
      }
    }
    return Optional.of(
        new FeatureDependence(basis.stream().mapToInt(Integer::intValue).toArray(), directions));
  }

  /** The direction in floating point and in raw units, with 1 at the dependent position. */
  private static Map<Integer, Double> estimate(
      int dependent,
      double[] row,
      List<double[]> factor,
      List<Integer> basis,
      double[][] gram,
      double[] centres) {
    Map<Integer, Double> direction = new TreeMap<>(Map.of(dependent, 1.0));
    double[] rest = row.clone();
    for (int a = basis.size() - 1; a >= 0; a--) {
      double share = rest[a] / factor.get(a)[a];
      Doubles.add(rest, -share, factor.get(a));
      if (Math.abs(share) > NEGLIGIBLE) {
        direction.put(
            basis.get(a),
            -share * Math.sqrt(gram[dependent][dependent] / gram[basis.get(a)][basis.get(a)]));
      }
    }
    if (basis.contains(0)) {
      direction.merge(
          0,
          -direction.entrySet().stream()
              .mapToDouble(entry -> entry.getValue() * centres[entry.getKey()])
              .sum(),
          Double::sum);
    }
    return direction;
  }

  private static Optional<Map<Integer, BigDecimal>> exactDirection(
      int dependent, Map<Integer, Double> estimate, List<Map<Integer, Double>> witnesses) {
    List<Integer> positions = List.copyOf(estimate.keySet());
    Set<Map<Integer, BigDecimal>> equations = new LinkedHashSet<>();
    for (Map<Integer, Double> witness : witnesses) {
      equations.add(
          witness.entrySet().stream()
              .filter(cell -> estimate.containsKey(cell.getKey()))
              .collect(
                  Collectors.toMap(
                      cell -> Collections.binarySearch(positions, cell.getKey()),
                      cell -> new BigDecimal(cell.getValue()))));
    }
    // What the witnesses leave open is most often a whole number.
    double[] guess =
        estimate.values().stream()
            .mapToDouble(
                value -> Math.abs(value - Math.rint(value)) < NEGLIGIBLE ? Math.rint(value) : value)
            .toArray();
    int own = positions.indexOf(dependent);
    if (!Doubles.finite(guess)) {
      return Optional.empty();
    }
    return ExactSystem.solveNear(equations, guess, Doubles.of(guess.length, k -> k == own ? 0 : 1))
        .filter(solution -> solution.numerators()[own].signum() != 0)
        .map(
            solution -> {
              BigInteger common =
                  Arrays.stream(solution.numerators()).reduce(BigInteger.ZERO, BigInteger::gcd);
              return IntStream.range(0, guess.length)
                  .filter(k -> solution.numerators()[k].signum() != 0)
                  .boxed()
                  .collect(
                      Collectors.toMap(
                          positions::get,
                          k -> new BigDecimal(solution.numerators()[k].divide(common))));
            });
  }
}
