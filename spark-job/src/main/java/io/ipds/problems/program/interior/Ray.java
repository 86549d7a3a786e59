package io.ipds.problems.program.interior;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowContent;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.SolveContext;
import io.ipds.solver.conflict.Cancellation;
import io.ipds.solver.conflict.Cut;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A direction along which a program's objective falls without end, and every side of a working set
 * keeps holding. No direction in doubles may meet an equality exactly, so what is proved is that an
 * exact one lies close to this.
 *
 * @param shares by variable, the relative distance within which the exact direction lies
 * @param cancelled the rows that keep holding only because their terms cancel exactly
 */
public record Ray(double[] direction, double[] shares, Set<RowContent> cancelled)
    implements Serializable {
  private static final int MAX_STEPS = 100;

  /** One search resolves costs that are up to this far apart. */
  private static final double COST_RANGE = 1e6;

  /** The steps end at this gap, relative to the costs' norm, which is rounding. */
  private static final double FINAL_GAP = 1e-16;

  /** A proof is tried once the gap is below this share of the objective's fall. */
  private static final double PROOF_GAP = 1e-9;

  /** The barrier leaves no entry at 0, so those below these shares of the largest are dropped. */
  private static final double[] PRUNING_SHARES = {1e-8, 1e-12};

  /** The exact ray may differ by this share in each entry from the one that is written. */
  private static final double MAX_SHARE = 1e-7;

  /** Large costs hide small ones, so it searches once for each range of costs. */
  public static Optional<Ray> find(Variables variables, List<RowSide> sides, SolveContext context) {
    double[] costs =
        Arrays.stream(variables.linear())
            .map(Math::abs)
            .filter(cost -> cost > 0)
            .sorted()
            .toArray();
    double searched = Double.POSITIVE_INFINITY;
    for (int k = costs.length - 1; k >= 0; k--) {
      if (costs[k] < searched / COST_RANGE) {
        searched = costs[k];
        // Larger costs may still take part, where they nearly cancel these.
        Optional<Ray> ray = steepest(variables, sides, searched * Math.sqrt(COST_RANGE), context);
        if (ray.isPresent()) {
          return ray;
        }
      }
    }
    return Optional.empty();
  }

  /**
   * Seeks the steepest such direction within a box, among the variables of up to this cost, and
   * proves it.
   */
  private static Optional<Ray> steepest(
      Variables variables, List<RowSide> sides, double largestCost, SolveContext context) {
    double[] costs =
        Arrays.stream(variables.linear())
            .map(cost -> Math.abs(cost) > largestCost ? 0 : cost)
            .toArray();
    List<ProgramRow> rows = new ArrayList<>();
    for (int j = 0; j < variables.count(); j++) {
      boolean stays = costs[j] != variables.linear()[j];
      rows.add(
          ProgramRow.boundsOf(
              j,
              stays || Double.isFinite(variables.lower()[j]) ? 0 : -1,
              stays || Double.isFinite(variables.upper()[j]) ? 0 : 1));
    }
    List<ProgramRow> own = rowsOf(sides);
    for (ProgramRow row : Stream.concat(own.stream(), flatness(variables, own).stream()).toList()) {
      double lower = Double.isFinite(row.lower()) ? 0 : row.lower();
      double upper = Double.isFinite(row.upper()) ? 0 : row.upper();
      rows.add(
          new ProgramRow(rows.size(), "", row.index(), row.value(), new Triplets(), lower, upper));
    }
    ProximalNewton newton =
        new ProximalNewton(costs, new Triplets(), rows.stream().flatMap(RowSide::of).toList());
    double scale = Doubles.norm(costs);
    for (int step = 0;
        step < MAX_STEPS
            && newton.gap() > FINAL_GAP * scale
            && !context.budget().isSpent()
            && newton.step();
        step++) {
      double[] direction = newton.point();
      if (newton.gap() < -PROOF_GAP * Doubles.dot(costs, direction)) {
        double largest = Doubles.maxAbs(direction);
        for (double negligible : PRUNING_SHARES) {
          Optional<Ray> ray =
              prove(
                  variables,
                  sides,
                  Doubles.of(
                      direction.length,
                      j ->
                          Math.abs(direction[j]) > negligible * largest
                              ? direction[j] / largest
                              : 0));
          if (ray.isPresent()) {
            return ray;
          }
        }
      }
    }
    return Optional.empty();
  }

  private static List<ProgramRow> rowsOf(List<RowSide> sides) {
    return sides.stream()
        .map(RowSide::row)
        .filter(row -> !row.isVariableBound())
        .distinct()
        .toList();
  }

  /** The equalities which say that neither Q nor a quadratic row bends along the direction. */
  private static List<ProgramRow> flatness(Variables variables, List<ProgramRow> rows) {
    return Stream.concat(Stream.of(variables.quadratic()), rows.stream().map(ProgramRow::curvature))
        .flatMap(matrix -> matrix.byRow().stream())
        .map(RowSide.Gradient::of)
        .map(row -> new ProgramRow(0, "", row.index(), row.value(), new Triplets(), 0, 0))
        .toList();
  }

  /** Empty if the direction is not such a ray, or cannot be proved to be. */
  public static Optional<Ray> prove(Variables variables, List<RowSide> sides, double[] direction) {
    int[] moving = IntStream.range(0, direction.length).filter(j -> direction[j] != 0).toArray();
    if (Arrays.stream(moving)
        .anyMatch(
            j -> Double.isFinite(direction[j] > 0 ? variables.upper()[j] : variables.lower()[j]))) {
      return Optional.empty();
    }
    List<ProgramRow> rows = rowsOf(sides);
    Ray rough = new Ray(direction, Doubles.filled(direction.length, MAX_SHARE), Set.of());
    List<ProgramRow> tight = rows.stream().filter(row -> !rough.linearPartHolds(row)).toList();
    List<ProgramRow> equalities =
        Stream.concat(tight.stream(), flatness(variables, rows).stream()).toList();
    return new Cancellation(
            columns(equalities, moving, direction),
            Doubles.of(moving.length, k -> Math.abs(direction[moving[k]])),
            Set.of())
        .changes()
        .filter(changes -> Doubles.maxAbs(changes) <= MAX_SHARE)
        .map(
            changes -> {
              double[] shares = new double[direction.length];
              IntStream.range(0, moving.length).forEach(k -> shares[moving[k]] = changes[k]);
              return new Ray(
                  direction,
                  shares,
                  Stream.concat(tight.stream(), rows.stream().filter(row -> !row.isLinear()))
                      .map(RowContent::new)
                      .collect(Collectors.toSet()));
            })
        .filter(
            ray ->
                ray.slope(IntStream.range(0, direction.length).toArray(), variables.linear())
                        .upper()
                    < 0);
  }

  /** The equalities' columns, each times the sign of its variable's direction. */
  private static List<Cut> columns(List<ProgramRow> equalities, int[] moving, double[] direction) {
    Map<Integer, Map<Integer, Double>> byVariable = new HashMap<>();
    for (int i = 0; i < equalities.size(); i++) {
      ProgramRow row = equalities.get(i);
      for (int k = 0; k < row.index().length; k++) {
        byVariable
            .computeIfAbsent(row.index()[k], j -> new TreeMap<>())
            .put(i, Math.signum(direction[row.index()[k]]) * row.value()[k]);
      }
    }
    return Arrays.stream(moving)
        .mapToObj(j -> byVariable.getOrDefault(j, Map.of()))
        .map(RowSide.Gradient::of)
        .map(
            column -> new Cut(column.index(), column.value(), new Rounded(0, 0), 0, new Triplets()))
        .toList();
  }

  /** The slope of a linear function along the exact direction. */
  Rounded slope(int[] index, double[] value) {
    PreciseSum sum = new PreciseSum();
    double error = 0;
    for (int k = 0; k < index.length; k++) {
      sum.addProduct(value[k], direction[index[k]]);
      error += shares[index[k]] * Math.abs(value[k] * direction[index[k]]);
    }
    return sum.result().plus(new Rounded(0, 1.01 * error));
  }

  private boolean linearPartHolds(ProgramRow row) {
    Rounded slope = slope(row.index(), row.value());
    return (Double.isInfinite(row.upper()) || slope.upper() <= 0)
        && (Double.isInfinite(row.lower()) || slope.lower() >= 0);
  }

  /** Whether the row is proved never to be left along the ray. */
  public boolean keeps(ProgramRow row) {
    Triplets bend = row.curvature();
    boolean isStraight =
        IntStream.range(0, bend.count())
            .allMatch(k -> direction[bend.row(k)] == 0 && direction[bend.column(k)] == 0);
    return row.isFree()
        || (isStraight && linearPartHolds(row))
        || cancelled.contains(new RowContent(row));
  }
}
