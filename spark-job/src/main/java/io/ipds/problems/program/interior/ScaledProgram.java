package io.ipds.problems.program.interior;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A program's sides with rows and columns equilibrated by Ruiz's method, and the objective scaled
 * to about 1. Steps are taken in these units, and results are judged in the original ones.
 */
final class ScaledProgram {
  /** Each sweep takes the square root of what imbalance is left. */
  private static final int SWEEPS = 10;

  final double[] linear;
  final Triplets quadratic;

  /** The distinct rows. That of a variable's bounds keeps its coefficient of 1. */
  final List<ProgramRow> rows = new ArrayList<>();

  /** By side: its row's place, and its bound. */
  final int[] rowOf;

  final double[] bound;

  private final double[] columnScale;
  private final double[] rowScale;
  final double costScale;

  /** The sides of one row must be adjacent. */
  ScaledProgram(double[] cost, Triplets objective, List<RowSide> sides) {
    rowOf = new int[sides.size()];
    for (int k = 0; k < rowOf.length; k++) {
      if (k == 0 || sides.get(k).row().id() != sides.get(k - 1).row().id()) {
        rows.add(sides.get(k).row());
      }
      rowOf[k] = rows.size() - 1;
    }
    columnScale = Doubles.filled(cost.length, 1);
    rowScale = Doubles.filled(rows.size(), 1);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      equilibrate(objective);
    }
    double[] scaledCost = Doubles.of(columnScale.length, j -> cost[j] * columnScale[j]);
    double size =
        Math.max(
            Doubles.maxAbs(scaledCost),
            Doubles.sum(objective.scaled(1, columnScale).diagonal(cost.length)) / cost.length);
    costScale = size > 0 ? 1 / size : 1;
    linear = Doubles.times(costScale, scaledCost);
    quadratic = objective.scaled(costScale, columnScale);
    for (int r = 0; r < rowScale.length; r++) {
      ProgramRow row = rows.get(r);
      double factor = row.isVariableBound() ? 1 / columnScale[row.index()[0]] : rowScale[r];
      rowScale[r] = factor;
      rows.set(
          r,
          new ProgramRow(
              row.id(),
              "",
              row.index(),
              Doubles.of(
                  row.index().length, k -> factor * row.value()[k] * columnScale[row.index()[k]]),
              row.curvature().scaled(factor, columnScale),
              factor * row.lower(),
              factor * row.upper()));
    }
    bound = Doubles.of(rowOf.length, k -> sides.get(k).bound() * rowScale[rowOf[k]]);
  }

  private void equilibrate(Triplets objective) {
    double[] ofColumn = new double[columnScale.length];
    measure(objective, 1, ofColumn);
    for (int r = 0; r < rowScale.length; r++) {
      ProgramRow row = rows.get(r);
      double largest = measure(row.curvature(), rowScale[r], ofColumn);
      for (int k = 0; k < row.index().length && !row.isVariableBound(); k++) {
        int j = row.index()[k];
        double size = Math.abs(row.value()[k]) * rowScale[r] * columnScale[j];
        largest = Math.max(largest, size);
        ofColumn[j] = Math.max(ofColumn[j], size);
      }
      rowScale[r] /= largest > 0 ? Math.sqrt(largest) : 1;
    }
    Arrays.setAll(
        columnScale, j -> columnScale[j] / (ofColumn[j] > 0 ? Math.sqrt(ofColumn[j]) : 1));
  }

  /** Raises each column's size to that of its entries here, and returns the largest. */
  private double measure(Triplets matrix, double factor, double[] ofColumn) {
    double largest = 0;
    for (int k = 0; k < matrix.count(); k++) {
      double size =
          factor
              * Math.abs(matrix.value(k))
              * columnScale[matrix.row(k)]
              * columnScale[matrix.column(k)];
      ofColumn[matrix.row(k)] = Math.max(ofColumn[matrix.row(k)], size);
      ofColumn[matrix.column(k)] = Math.max(ofColumn[matrix.column(k)], size);
      largest = Math.max(largest, size);
    }
    return largest;
  }

  /** Each row's gradient at x. */
  List<RowSide.Gradient> jacobian(double[] x) {
    return rows.stream().map(row -> row.gradient(x)).toList();
  }

  double[] originalPoint(double[] x) {
    return Doubles.of(x.length, j -> x[j] * columnScale[j]);
  }

  double[] originalMultipliers(double[] lambda) {
    return Doubles.of(lambda.length, k -> lambda[k] * rowScale[rowOf[k]] / costScale);
  }
}
