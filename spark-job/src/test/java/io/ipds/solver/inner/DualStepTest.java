package io.ipds.solver.inner;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DualStepTest {
  @Test
  void meetsTheOptimalityConditionsEvenWithDependentRows() {
    Random random = new Random(3);
    for (int trial = 0; trial < 200; trial++) {
      int count = 2 + random.nextInt(30);
      int rank = 1 + random.nextInt(8);
      int simplex = random.nextInt(count);
      double[][] rows = new double[count][];
      Arrays.setAll(
          rows,
          j ->
              j > 0 && random.nextInt(5) == 0
                  ? rows[j - 1]
                  : Doubles.of(rank, a -> random.nextGaussian()));
      double[] ridge = Doubles.filled(count, 1e-5);
      double[][] matrix =
          Arrays.stream(rows)
              .map(row -> Doubles.of(count, k -> Doubles.dot(row, rows[k])))
              .toArray(double[][]::new);
      boolean[] free = new boolean[count];
      free[count - 1] = trial % 3 == 0;
      double[] centre = Doubles.of(count, j -> j < simplex ? 1.0 / simplex : random.nextInt(2));
      double[] slope = Doubles.of(count, j -> random.nextGaussian());
      DualHessian hessian =
          trial % 2 == 0 ? DualHessian.lowRank(rows, ridge) : DualHessian.dense(matrix, ridge);

      double[] lambda =
          new DualStep(hessian, centre, simplex, free).maximize(slope, 2, () -> false);

      double[] gradient =
          Doubles.plus(
              slope, -2, DualHessian.dense(matrix, ridge).times(Doubles.minus(lambda, centre)));
      double price = Arrays.stream(gradient, 0, simplex).max().orElse(0);
      assertEquals(Math.min(1, simplex), Arrays.stream(lambda, 0, simplex).sum(), 1e-12);
      for (int j = 0; j < count; j++) {
        double net = gradient[j] - (j < simplex ? price : 0);
        assertTrue(free[j] || lambda[j] >= 0);
        assertTrue(
            (free[j] || lambda[j] > 0) ? Math.abs(net) < 1e-5 : net < 1e-5,
            "trial " + trial + ": " + net + " at " + lambda[j]);
      }
    }
  }
}
