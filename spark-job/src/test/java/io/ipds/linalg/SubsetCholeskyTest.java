package io.ipds.linalg;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SubsetCholeskyTest {
  @Test
  void itSolvesOnEachSubsetAsCoordinatesComeAndGo() {
    Random random = new Random(1);
    int size = 40;
    double[][] root =
        Stream.generate(() -> Doubles.of(60, k -> random.nextGaussian()))
            .limit(size)
            .toArray(double[][]::new);
    double[][] matrix =
        Arrays.stream(root)
            .map(row -> Doubles.of(size, b -> Doubles.dot(row, root[b])))
            .toArray(double[][]::new);
    SubsetCholesky factor = new SubsetCholesky(matrix);
    BitSet chosen = new BitSet();
    for (int change = 0; change < 200; change++) {
      random.ints(change % 10 == 0 ? 30 : 3, 0, size).forEach(chosen::flip);
      factor.select(chosen::get);
      double[] right = Doubles.of(size, a -> random.nextGaussian());
      double[] solved = factor.solve(right);
      for (int a = 0; a < size; a++) {
        assertEquals(
            chosen.get(a) ? right[a] : 0,
            chosen.get(a) ? Doubles.dot(matrix[a], solved) : solved[a],
            1e-11);
      }
    }
  }
}
