package io.ipds.problems.program;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.Triplets;
import io.ipds.solver.inner.DualHessian;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The sparse linear systems of one working set. Their patterns are analysed once. */
final class Systems {
  private final Variables variables;
  private final List<Side> sides;
  private final int size;
  private final boolean linear;
  private final SparseLdl primalPattern;
  private @Nullable SparseLdl dualPattern;
  private @Nullable Curvature constant;

  /** The Lagrangian's Hessian H, factored. */
  record Curvature(Triplets matrix, SparseLdl.Factor factor) {
    double[] solve(double[] b) {
      double[] x = factor.solve(b);
      double[] residual = b.clone();
      matrix.addTimes(residual, -1, x);
      return Doubles.plus(x, 1, factor.solve(residual));
    }
  }

  Systems(Variables variables, List<Side> sides) {
    this.variables = variables;
    this.sides = sides;
    size = variables.count();
    linear = sides.stream().allMatch(side -> side.row().curvature().count() == 0);
    primalPattern = new SparseLdl(size, hessian(new double[sides.size()]));
  }

  boolean isLinear() {
    return linear;
  }

  private Triplets hessian(double[] lambda) {
    Triplets sum = new Triplets();
    sum.add(1, variables.quadratic());
    for (int j = 0; j < lambda.length; j++) {
      sum.add(lambda[j] * sides.get(j).sign(), sides.get(j).row().curvature());
    }
    return sum;
  }

  Curvature curvature(double[] lambda) {
    if (constant != null) {
      return constant;
    }
    Triplets matrix = hessian(lambda);
    Curvature curvature = new Curvature(matrix, primalPattern.factor(matrix.values(), size));
    if (linear) {
      constant = curvature;
    }
    return curvature;
  }

  /** B = J H^-1 J' at a point, plus this share of its diagonal. It is never written out. */
  DualHessian dualHessian(double[] x, Curvature curvature, double ridge) {
    Triplets kkt = new Triplets();
    kkt.add(1, curvature.matrix());
    int[] start = new int[sides.size() + 1];
    for (int j = 0; j < sides.size(); j++) {
      int node = size + j;
      start[j] = kkt.count();
      sides.get(j).gradient(x, (index, value) -> kkt.add(node, index, value));
    }
    start[sides.size()] = kkt.count();
    for (int j = 0; j < sides.size(); j++) {
      kkt.add(size + j, size + j, 0);
    }
    if (dualPattern == null) {
      dualPattern = new SparseLdl(size + sides.size(), kkt);
    }
    return new Implicit(
        kkt, start, dualPattern, curvature, curvature.matrix().diagonal(size), ridge);
  }

  private static final class Implicit implements DualHessian {
    /** The factor needs a ridge of this share to be stable. Conjugate gradients remove it again. */
    private static final double STABLE = 1e-10;

    private final Triplets kkt;
    private final int[] start;
    private final SparseLdl pattern;
    private final Curvature curvature;
    private final int size;
    private final double ridge;

    /** Exact where H is diagonal, and otherwise of the right order. */
    private final double[] diagonal;

    Implicit(
        Triplets kkt,
        int[] start,
        SparseLdl pattern,
        Curvature curvature,
        double[] primalDiagonal,
        double ridge) {
      this.kkt = kkt;
      this.start = start;
      this.pattern = pattern;
      this.curvature = curvature;
      this.ridge = ridge;
      size = primalDiagonal.length;
      diagonal =
          Doubles.of(
              start.length - 1,
              j -> {
                double sum = 0;
                for (int k = start[j]; k < start[j + 1]; k++) {
                  sum += kkt.value(k) * kkt.value(k) / primalDiagonal[kkt.column(k)];
                }
                return sum > 1e-200 ? sum : 1;
              });
    }

    @Override
    public double[] diagonal() {
      return diagonal;
    }

    @Override
    public double[] times(double[] v) {
      double[] sum = new double[size];
      for (int j = 0; j < v.length; j++) {
        for (int k = start[j]; v[j] != 0 && k < start[j + 1]; k++) {
          sum[kkt.column(k)] += v[j] * kkt.value(k);
        }
      }
      double[] solved = curvature.factor().solve(sum);
      return Doubles.of(
          v.length,
          j -> {
            double total = 0;
            for (int k = start[j]; k < start[j + 1]; k++) {
              total += kkt.value(k) * solved[kkt.column(k)];
            }
            return total + ridge * diagonal[j] * v[j];
          });
    }

    @Override
    public UnaryOperator<double[]> inverse(double[] extra) {
      int count = extra.length;
      double[] values = kkt.values();
      for (int j = 0; j < count; j++) {
        if (Double.isInfinite(extra[j])) {
          Arrays.fill(values, start[j], start[j + 1], 0);
        }
        values[start[count] + j] =
            Double.isInfinite(extra[j]) ? -1 : -(Math.max(ridge, STABLE) * diagonal[j] + extra[j]);
      }
      SparseLdl.Factor factor = pattern.factor(values, size);
      return v ->
          Arrays.copyOfRange(
              factor.solve(
                  Doubles.of(
                      size + count,
                      i -> i < size || Double.isInfinite(extra[i - size]) ? 0 : -v[i - size])),
              size,
              size + count);
    }
  }
}
