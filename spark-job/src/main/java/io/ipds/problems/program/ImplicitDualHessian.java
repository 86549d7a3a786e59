package io.ipds.problems.program;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.Triplets;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.DualStep;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * B = J H^-1 J', plus a share of its diagonal, which is never written out. Its inverse comes from
 * factoring [H J'; J -D].
 */
final class ImplicitDualHessian implements DualHessian {
  /** The factor needs a ridge of this share to be stable. Conjugate gradients remove it again. */
  private static final double STABLE = 1e-10;

  private final List<RowSide.Gradient> jacobian;
  private final KktSystems.Curvature curvature;
  private final Function<Triplets, SparseLdl> wholePattern;
  private final int size;
  private final double ridge;

  /** Exact where H is diagonal, and otherwise of the right order. */
  private final double[] diagonal;

  /** {@code wholePattern} analyses the matrix with all rows of J, or remembers having done so. */
  ImplicitDualHessian(
      List<RowSide.Gradient> jacobian,
      KktSystems.Curvature curvature,
      int size,
      double ridge,
      Function<Triplets, SparseLdl> wholePattern) {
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
      RowSide.Gradient row = jacobian.get(j);
      result[j] = Kernels.sparseDot(row.index(), row.value(), solved) + ridge * diagonal[j] * v[j];
    }
    return result;
  }

  @Override
  public UnaryOperator<double[]> inverse(double[] extra) {
    int[] kept = IntStream.range(0, extra.length).filter(j -> Double.isFinite(extra[j])).toArray();
    // A few rows are quicker to analyse afresh than to factor in the pattern of all.
    boolean few = 4 * kept.length < extra.length && size < extra.length;
    int[] rows = few ? kept : IntStream.range(0, extra.length).toArray();
    Triplets system = system(rows, extra);
    SparseLdl.Factor factor =
        (few ? new SparseLdl(size + rows.length, system) : wholePattern.apply(system))
            .factor(system.values(), size);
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
  private Triplets system(int[] rows, double[] extra) {
    Triplets system = new Triplets();
    system.add(1, curvature.matrix());
    for (int a = 0; a < rows.length; a++) {
      int j = rows[a];
      boolean kept = Double.isFinite(extra[j]);
      RowSide.Gradient row = jacobian.get(j);
      for (int k = 0; k < row.index().length; k++) {
        system.add(size + a, row.index()[k], kept ? row.value()[k] : 0);
      }
      system.add(
          size + a, size + a, kept ? -(Math.max(ridge, STABLE) * diagonal[j] + extra[j]) : -1);
    }
    return system;
  }
}
