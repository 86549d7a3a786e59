package io.ipds.solver.inner;

import io.ipds.linalg.Cholesky;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Gram;
import java.util.function.UnaryOperator;

/** B for more multipliers than variables, inverted by Woodbury's identity. */
record LowRankDualHessian(double[][] rows, double[] ridge) implements DualHessian {
  private int rank() {
    return rows.length == 0 ? 0 : rows[0].length;
  }

  @Override
  public double[] diagonal() {
    return Doubles.of(ridge.length, j -> Doubles.dot(rows[j], rows[j]) + ridge[j]);
  }

  private double[] combine(double[] v) {
    double[] sum = new double[rank()];
    for (int j = 0; j < v.length; j++) {
      if (v[j] != 0) {
        Doubles.add(sum, v[j], rows[j]);
      }
    }
    return sum;
  }

  @Override
  public double[] times(double[] v) {
    double[] sum = combine(v);
    return Doubles.of(v.length, j -> Doubles.dot(rows[j], sum) + ridge[j] * v[j]);
  }

  @Override
  public UnaryOperator<double[]> inverse(double[] extra) {
    double[] weight = Doubles.of(extra.length, j -> 1 / (ridge[j] + extra[j]));
    double[][] lower = Gram.triangle(rank());
    Gram gram = new Gram(lower, rank());
    for (int j = 0; j < weight.length; j++) {
      if (weight[j] > 0) {
        gram.add(weight[j], rows[j]);
      }
    }
    gram.flush();
    for (int a = 0; a < lower.length; a++) {
      lower[a][a] += 1;
    }
    Cholesky factor = Cholesky.damped(lower);
    return v -> {
      double[] inner = factor.solve(combine(Doubles.of(v.length, j -> weight[j] * v[j])));
      return Doubles.of(
          v.length, j -> weight[j] > 0 ? weight[j] * (v[j] - Doubles.dot(rows[j], inner)) : 0);
    };
  }
}
