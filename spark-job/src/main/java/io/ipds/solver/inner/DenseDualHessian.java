package io.ipds.solver.inner;

import io.ipds.linalg.Cholesky;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Gram;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** B for a few multipliers, written out. */
record DenseDualHessian(double[][] matrix, double[] ridge) implements DualHessian {
  @Override
  public double[] diagonal() {
    return Doubles.of(ridge.length, j -> matrix[j][j] + ridge[j]);
  }

  @Override
  public double[] times(double[] v) {
    return Doubles.of(v.length, j -> Doubles.dot(matrix[j], v) + ridge[j] * v[j]);
  }

  @Override
  public UnaryOperator<double[]> inverse(double[] extra) {
    int[] kept = IntStream.range(0, extra.length).filter(j -> Double.isFinite(extra[j])).toArray();
    double[][] lower = Gram.triangle(kept.length);
    for (int a = 0; a < kept.length; a++) {
      for (int b = 0; b <= a; b++) {
        lower[a][b] = matrix[kept[a]][kept[b]];
      }
      lower[a][a] += ridge[kept[a]] + extra[kept[a]];
    }
    Cholesky factor = Cholesky.damped(lower);
    return v -> {
      double[] part = factor.solve(Doubles.of(kept.length, a -> v[kept[a]]));
      double[] result = new double[v.length];
      for (int a = 0; a < kept.length; a++) {
        result[kept[a]] = part[a];
      }
      return result;
    };
  }
}
