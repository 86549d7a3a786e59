package io.ipds.problems.program.interior;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A program without its fixed variables, and without the rows that this leaves empty. An interior
 * point method needs slack in every bound, and a fixed variable's large coefficient would spoil the
 * scaling of its row. Points and bounds are still judged on the whole program.
 */
final class ReducedProgram {
  final double[] linear;
  final Triplets quadratic;
  final List<RowSide> sides = new ArrayList<>();

  /** By variable: its value if it is fixed, and else 0. */
  private final double[] fixed;

  /** By variable and by given side: its place here, or -1. */
  private final int[] variablePlace;

  private final int[] sidePlace;

  /** The variables' bounds are among the sides. The sides of one row must be adjacent. */
  ReducedProgram(double[] cost, Triplets objective, List<RowSide> given) {
    fixed = new double[cost.length];
    variablePlace = new int[cost.length];
    for (RowSide side : given) {
      if (side.equality() && side.row().isVariableBound()) {
        fixed[side.row().index()[0]] = side.bound();
        variablePlace[side.row().index()[0]] = -1;
      }
    }
    int[] kept = IntStream.range(0, cost.length).filter(j -> variablePlace[j] == 0).toArray();
    IntStream.range(0, kept.length).forEach(k -> variablePlace[kept[k]] = k);

    double[] slope = cost.clone();
    objective.addTimes(slope, 1, fixed);
    linear = Doubles.of(kept.length, k -> slope[kept[k]]);
    quadratic = amongKept(objective);
    sidePlace = new int[given.size()];
    for (int k = 0; k < sidePlace.length; k++) {
      RowSide side = kept.length == cost.length ? given.get(k) : reduced(given.get(k));
      sidePlace[k] = side.row().largest() > 0 ? sides.size() : -1;
      if (sidePlace[k] >= 0) {
        sides.add(side);
      }
    }
  }

  private Triplets amongKept(Triplets matrix) {
    Triplets part = new Triplets();
    for (int k = 0; k < matrix.count(); k++) {
      if (variablePlace[matrix.row(k)] >= 0 && variablePlace[matrix.column(k)] >= 0) {
        part.add(variablePlace[matrix.row(k)], variablePlace[matrix.column(k)], matrix.value(k));
      }
    }
    return part;
  }

  /**
   * The fixed variables move into the bound, and their products with others into the linear part.
   */
  private RowSide reduced(RowSide side) {
    ProgramRow row = side.row();
    RowSide.Gradient gradient = row.gradient(fixed);
    Map<Integer, Double> entries = new LinkedHashMap<>();
    for (int k = 0; k < gradient.index().length; k++) {
      if (variablePlace[gradient.index()[k]] >= 0 && gradient.value()[k] != 0) {
        entries.merge(variablePlace[gradient.index()[k]], gradient.value()[k], Double::sum);
      }
    }
    double taken = row.at(fixed, 0).value();
    return new RowSide(
        new ProgramRow(
            row.id(),
            row.name(),
            entries.keySet().stream().mapToInt(Integer::intValue).toArray(),
            entries.values().stream().mapToDouble(Double::doubleValue).toArray(),
            amongKept(row.curvature()),
            row.lower() - taken,
            row.upper() - taken),
        side.sign(),
        -row.at(fixed, side.bound()).value(),
        side.equality());
  }

  /** The place here of a given side; -1 if it was taken out. */
  int placeOfSide(int k) {
    return sidePlace[k];
  }

  double[] wholePoint(double[] x) {
    return Doubles.of(fixed.length, j -> variablePlace[j] < 0 ? fixed[j] : x[variablePlace[j]]);
  }

  /** By given side; 0 for those that were taken out. */
  double[] wholeMultipliers(double[] lambda) {
    return Doubles.of(sidePlace.length, k -> sidePlace[k] < 0 ? 0 : lambda[sidePlace[k]]);
  }
}
