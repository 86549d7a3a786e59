package io.ipds.problems.program.model;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.Triplets;

/**
 * Assembles the quasi-definite matrix [H J'; J -D], where J may have no rows. The same sequence of
 * calls gives the same pattern, so one analysis serves all its values.
 */
public final class KktMatrix {
  private final Triplets entries = new Triplets();
  private final int variables;
  private int rows;

  /** Starts with H = {@code hessian}, and no rows. */
  public KktMatrix(int variables, Triplets hessian) {
    this.variables = variables;
    entries.add(1, hessian);
  }

  /** Adds a row's curvature, times its multiplier, to H. */
  public void addCurvature(double multiplier, ProgramRow row) {
    entries.add(multiplier, row.curvature());
  }

  public void addToDiagonal(double[] ofVariables) {
    for (int j = 0; j < variables; j++) {
      entries.add(j, j, ofVariables[j]);
    }
  }

  /** Appends a row to J, with its entry of D. */
  public void addRow(RowSide.Gradient row, double d) {
    int place = variables + rows++;
    for (int k = 0; k < row.index().length; k++) {
      entries.add(place, row.index()[k], row.value()[k]);
    }
    entries.add(place, place, -d);
  }

  public SparseLdl analyse() {
    return new SparseLdl(variables + rows, entries);
  }

  public Factored factor(SparseLdl pattern) {
    return new Factored(entries, pattern.factor(entries.values(), variables));
  }

  /** A matrix with its factor, which together allow iterative refinement. */
  public record Factored(Triplets matrix, SparseLdl.Factor factor) {
    /** With one round of refinement. */
    public double[] solve(double[] right) {
      double[] x = factor.solve(right);
      return refine(x, residual(right, x));
    }

    public double[] refine(double[] x, double[] residual) {
      return Doubles.plus(x, 1, factor.solve(residual));
    }

    public double[] residual(double[] right, double[] x) {
      double[] residual = right.clone();
      matrix.addTimes(residual, -1, x);
      return residual;
    }
  }
}
