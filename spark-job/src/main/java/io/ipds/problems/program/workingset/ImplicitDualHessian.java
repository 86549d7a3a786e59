package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.problems.program.model.KktMatrix;
import io.ipds.problems.program.model.RowSide;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.DualStep;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * B = J H^-1 J' plus a share of its diagonal, without forming B. Its inverse comes from factoring a
 * {@link KktMatrix}.
 */
final class ImplicitDualHessian implements DualHessian {
  /** The factor needs a ridge of this share to be stable. Conjugate gradients remove it again. */
  private static final double MIN_RIDGE = 1e-10;

  private final List<RowSide.Gradient> jacobian;
  private final KktMatrix.Factored curvature;
  private final Function<KktMatrix, SparseLdl> wholePattern;
  private final int size;
  private final double ridge;

  /** B's diagonal: exact where H is diagonal, and otherwise an estimate. */
  private final double[] diagonal;

  /** {@code wholePattern} analyses the matrix with all rows of J, or remembers having done so. */
  ImplicitDualHessian(
      List<RowSide.Gradient> jacobian,
      KktMatrix.Factored curvature,
      int size,
      double ridge,
      Function<KktMatrix, SparseLdl> wholePattern) {
    this.jacobian = jacobian;
    this.curvature = curvature;
    this.size = size;
    this.ridge = ridge;
    this.wholePattern = wholePattern;
    double[] primal = curvature.matrix().diagonal(size);
    diagonal = Doubles.of(jacobian.size(), j -> squaredNorm(jacobian.get(j), primal));
  }

  private static double squaredNorm(RowSide.Gradient row, double[] primal) {
    double sum = 0;
    for (int k = 0; k < row.index().length; k++) {
      sum += row.value()[k] * row.value()[k] / primal[row.index()[k]];
    }
    return sum > 1e-200 ? sum : 1;
  }

  @Override
  public double[] diagonal() {
    return diagonal;
  }

  /** Goldfarb and Idnani's method for a step that has this Hessian, without its ridge. */
  GoldfarbIdnaniStep activeSetSearch(DualStep step, double[] target) {
    return new GoldfarbIdnaniStep(step, jacobian, curvature.factor(), size, target);
  }

  @Override
  public double[] times(double[] v) {
    double[] sum = new double[size];
    for (int j = 0; j < v.length; j++) {
      if (v[j] != 0) {
        jacobian.get(j).addTo(sum, v[j]);
      }
    }
    double[] solved = curvature.factor().solve(sum);
    double[] result = new double[v.length];
    for (int j = 0; j < v.length; j++) {
      result[j] = jacobian.get(j).dot(solved) + ridge * diagonal[j] * v[j];
    }
    return result;
  }

  @Override
  public UnaryOperator<double[]> inverse(double[] extra) {
    int[] kept = IntStream.range(0, extra.length).filter(j -> Double.isFinite(extra[j])).toArray();
    // A few rows are quicker to analyse afresh than to factor in the pattern of all.
    boolean few = 4 * kept.length < extra.length && size < extra.length;
    int[] rows = few ? kept : IntStream.range(0, extra.length).toArray();
    KktMatrix system = system(rows, extra);
    SparseLdl.Factor factor =
        system.factor(few ? system.analyse() : wholePattern.apply(system)).factor();
    return v -> {
      double[] right = new double[size + rows.length];
      for (int a = 0; a < rows.length; a++) {
        right[size + a] = Double.isFinite(extra[rows[a]]) ? -v[rows[a]] : 0;
      }
      double[] solved = factor.solve(right);
      double[] result = new double[v.length];
      for (int a = 0; a < rows.length; a++) {
        result[rows[a]] = solved[size + a];
      }
      return result;
    };
  }

  /** A row that is left out keeps its place in the pattern, with zeros. */
  private KktMatrix system(int[] rows, double[] extra) {
    KktMatrix system = new KktMatrix(size, curvature.matrix());
    for (int j : rows) {
      RowSide.Gradient row = jacobian.get(j);
      if (Double.isFinite(extra[j])) {
        system.addRow(row, Math.max(ridge, MIN_RIDGE) * diagonal[j] + extra[j]);
      } else {
        system.addRow(new RowSide.Gradient(row.index(), new double[row.index().length]), 1);
      }
    }
    return system;
  }
}
