package io.ipds.linalg;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SubsetCholeskyTest {
  /**
   * The sparse matrix is that of many levels, each of which has rows of its own, and a few dense
   * columns.
   */
  @ParameterizedTest
  @CsvSource({"40, 1, 200", "700, 20, 25"})
  void itSolvesOnEachSubsetAsCoordinatesComeAndGo(int size, int denseEvery, int changes) {
    Random random = new Random(1);
    double[][] root =
        IntStream.range(0, size)
            .mapToObj(
                a ->
                    Doubles.of(
                        2 * size,
                        k -> a % denseEvery == 0 ? random.nextGaussian() : k / 2 == a ? 1 : 0))
            .toArray(double[][]::new);
    double[][] matrix =
        Arrays.stream(root)
            .map(row -> Doubles.of(size, b -> Doubles.dot(row, root[b])))
            .toArray(double[][]::new);
    SubsetCholesky factor = new SubsetCholesky(matrix);
    BitSet chosen = new BitSet();
    chosen.set(0, size);
    for (int change = 0; change < changes; change++) {
      random.ints(change % 10 == 0 ? 30 : 3, 0, size).forEach(chosen::flip);
      factor.select(chosen::get);
      double[] right = Doubles.of(size, a -> random.nextGaussian());
      double[] solved = factor.solve(right);
      for (int a = 0; a < size; a++) {
        assertEquals(
            chosen.get(a) ? right[a] : 0,
            chosen.get(a) ? Doubles.dot(matrix[a], solved) : solved[a],
            1e-10);
      }
    }
  }
}
