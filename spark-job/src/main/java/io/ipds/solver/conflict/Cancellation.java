package io.ipds.solver.conflict;

import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.ExactSystem;
import io.ipds.linalg.Gram;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Proves that positive multipliers, whose gradients nearly cancel, are close to others whose
 * gradients cancel exactly. Only that rules out points at any distance: a remainder of 1e-16 leaves
 * room at 1e16.
 */
public final class Cancellation {
  /** Beyond this many variables, the dense test is not tried. */
  private static final int MAX_DENSE = 2048;

  /** For each variable, its entry in each cut that has it. */
  private final List<Map<Integer, Double>> columns;

  private final double[] y;

  /** The cuts that have one variable alone. */
  private final BitSet bounds = new BitSet();

  /** The variables in {@code exempt} need not cancel. */
  public Cancellation(List<Cut> cuts, double[] y, Set<Integer> exempt) {
    Map<Integer, Map<Integer, Double>> byVariable = new TreeMap<>();
    for (int j = 0; j < cuts.size(); j++) {
      Cut cut = cuts.get(j);
      bounds.set(j, cut.boundsOneVariable());
      for (int k = 0; k < cut.index().length; k++) {
        if (cut.gradient()[k] != 0 && !exempt.contains(cut.index()[k])) {
          byVariable
              .computeIfAbsent(cut.index()[k], variable -> new TreeMap<>())
              .put(j, cut.gradient()[k]);
        }
      }
    }
    columns = List.copyOf(byVariable.values());
    this.y = y;
  }

  private Cancellation(List<Map<Integer, Double>> columns, double[] y) {
    this.columns = columns;
    this.y = y;
  }

  /** For each multiplier, a share of it by which it may have to change. None turns negative. */
  public Optional<double[]> changes() {
    return byBounds().or(this::ofAllColumns);
  }

  private Optional<double[]> ofAllColumns() {
    return columns.isEmpty() ? Optional.of(new double[y.length]) : byFullRank().or(this::exactly);
  }

  /**
   * A variable that has a cut to itself needs no other multiplier to change: that cut's takes up
   * the remainder, if it is large enough.
   */
  private Optional<double[]> byBounds() {
    if (bounds.isEmpty()) {
      return Optional.empty();
    }
    for (double room : new double[] {0, 1e-11}) {
      double[] assumed = Doubles.filled(y.length, room);
      Map<Boolean, List<Map<Integer, Double>>> taken =
          columns.stream()
              .collect(Collectors.partitioningBy(column -> shareOfBounds(column, assumed) < 0.5));
      List<Map<Integer, Double>> bounded = taken.getOrDefault(true, List.of());
      List<Map<Integer, Double>> others = taken.getOrDefault(false, List.of());
      if (!bounded.isEmpty() && (others.isEmpty() || room > 0)) {
        return new Cancellation(withoutRepeats(others), y)
            .ofAllColumns()
            .flatMap(changes -> takenUp(bounded, changes));
      }
    }
    return Optional.empty();
  }

  /** A free variable is often written as the difference of two, which cancel together. */
  private static List<Map<Integer, Double>> withoutRepeats(List<Map<Integer, Double>> columns) {
    return columns.stream()
        .map(
            column -> {
              double sign = Math.signum(column.values().iterator().next());
              Map<Integer, Double> turned = new TreeMap<>(column);
              turned.replaceAll((cut, entry) -> sign * entry);
              return turned;
            })
        .distinct()
        .toList();
  }

  private Optional<double[]> takenUp(List<Map<Integer, Double>> bounded, double[] changes) {
    for (Map<Integer, Double> column : bounded) {
      double share = shareOfBounds(column, changes);
      if (!(share < 1)) {
        return Optional.empty();
      }
      column.keySet().stream().filter(bounds::get).forEach(cut -> changes[cut] = share);
    }
    return Optional.of(changes);
  }

  /** By what share the variable's own cuts must change, if the others change by these. */
  private double shareOfBounds(Map<Integer, Double> column, double[] changes) {
    PreciseSum remainder = new PreciseSum();
    double doubt = 0;
    double own = 0;
    for (Map.Entry<Integer, Double> entry : column.entrySet()) {
      int cut = entry.getKey();
      double size = Math.abs(y[cut] * entry.getValue());
      remainder.addProduct(y[cut], entry.getValue());
      own += bounds.get(cut) ? size : 0;
      doubt += bounds.get(cut) ? 0 : changes[cut] * size;
    }
    return 1.01 * (Math.abs(remainder.value()) + remainder.result().error() + doubt) / own;
  }

  /**
   * With B the gradients times their multipliers and r its column sums, the shares -B (B'B)^-1 r do
   * it. Their squared norm is r'(B'B)^-1 r, which a proved least eigenvalue bounds.
   */
  private Optional<double[]> byFullRank() {
    int size = columns.size();
    if (size >= y.length || size > MAX_DENSE || (double) size * y.length > 2e7) {
      return Optional.empty();
    }
    double[][] rows = new double[y.length][size];
    PreciseSum[] remainder = PreciseSum.zeros(size);
    for (int i = 0; i < size; i++) {
      for (Map.Entry<Integer, Double> entry : columns.get(i).entrySet()) {
        rows[entry.getKey()][i] = y[entry.getKey()] * entry.getValue();
        remainder[i].addProduct(y[entry.getKey()], entry.getValue());
      }
    }
    double[][] lower = Gram.triangle(size);
    Gram gram = new Gram(lower, size);
    for (int j = 0; j < y.length && size > 0; j++) {
      gram.add(1, rows[j]);
    }
    gram.flush();
    double modulus = Definiteness.relativeModulus(lower, Rounded.afterOperations(y.length + 8.0));
    double squares =
        IntStream.range(0, size)
            .mapToDouble(
                i ->
                    Math.pow(Math.abs(remainder[i].value()) + remainder[i].result().error(), 2)
                        / lower[i][i])
            .sum();
    double share = 1.01 * Math.sqrt(squares / modulus);
    return share < 1e-7 ? Optional.of(Doubles.filled(y.length, share)) : Optional.empty();
  }

  private Optional<double[]> exactly() {
    List<Map<Integer, BigDecimal>> equations =
        columns.stream()
            .map(
                column ->
                    column.entrySet().stream()
                        .collect(
                            Collectors.toMap(
                                Map.Entry::getKey, entry -> new BigDecimal(entry.getValue()))))
            .toList();
    return ExactSystem.solveNear(equations, y, y)
        .filter(exact -> Arrays.stream(exact.numerators()).allMatch(entry -> entry.signum() >= 0))
        .map(
            exact ->
                Doubles.of(
                    y.length,
                    j -> Math.abs(exact.entry(j) / y[j] - 1) + Rounded.afterOperations(4)));
  }
}
