package io.ipds.solver.inner;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Cholesky;
import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GreedySupportTest {
  @Test
  void itsZerosMeetTheOptimalityConditionsOfTallProblems() {
    Random random = new Random(5);
    for (int trial = 0; trial < 50; trial++) {
      int rank = 2 + random.nextInt(12);
      int count = 10 * rank;
      double[][] rows = new double[count][];
      Arrays.setAll(rows, j -> Doubles.of(rank, a -> random.nextGaussian()));
      // The rows a.x <= 1, at a point that breaks many of them. The first is an equality.
      double[] x = Doubles.of(rank, a -> 5 * random.nextGaussian());
      double[] target = Doubles.of(count, j -> Doubles.dot(rows[j], x) - (j == 0 ? 0 : 1));
      boolean[] free = new boolean[count];
      free[0] = true;
      DualHessian hessian = DualHessian.lowRank(rows, Doubles.filled(count, 1e-9));

      boolean[] zero =
          GreedySupport.zeros(
                  new DualStep(hessian, new double[count], 0, free), target, () -> false)
              .orElseThrow();

      int[] support = IntStream.range(0, count).filter(j -> !zero[j]).toArray();
      double[][] gram =
          Arrays.stream(support)
              .mapToObj(
                  j -> Doubles.of(support.length, b -> Doubles.dot(rows[j], rows[support[b]])))
              .toArray(double[][]::new);
      double[] lambda =
          Cholesky.of(gram)
              .orElseThrow()
              .solve(Doubles.of(support.length, a -> target[support[a]]));
      for (int a = 0; a < support.length; a++) {
        assertTrue(support[a] == 0 || lambda[a] > 0, "trial " + trial);
        Doubles.add(x, -lambda[a], rows[support[a]]);
      }
      assertEquals(0, Doubles.dot(rows[0], x), 1e-7);
      assertTrue(Arrays.stream(rows).allMatch(row -> Doubles.dot(row, x) < 1 + 1e-7));
    }
  }
}
