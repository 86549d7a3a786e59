package io.ipds.problems.learning.terms;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GridSearchTest {
  private static final int SIZE = 21;
  private static final double CURVATURE = 10;

  /** Each cell's slope is that of its effect, plus noise. The last bins are empty. */
  private static GridSearch.Grid best(IntBinaryOperator effect, int cells) {
    Random random = new Random(1);
    double[] curvatures =
        Doubles.of(
            SIZE * SIZE, cell -> cell / SIZE < SIZE - 1 && cell % SIZE < SIZE - 1 ? CURVATURE : 0);
    double[] slopes =
        Doubles.of(
            curvatures.length,
            cell ->
                Math.sqrt(curvatures[cell]) * random.nextGaussian()
                    - curvatures[cell] * effect.applyAsInt(cell / SIZE, cell % SIZE));
    // The features' own terms leave no slope in any row or column of cells.
    for (int step : new int[] {1, SIZE}) {
      for (int line = 0; line < SIZE - 1; line++) {
        int start = line * (SIZE + 1 - step);
        int[] own = IntStream.range(0, SIZE - 1).map(k -> start + k * step).toArray();
        double mean = Arrays.stream(own).mapToDouble(cell -> slopes[cell]).average().orElseThrow();
        Arrays.stream(own).forEach(cell -> slopes[cell] -= mean);
      }
    }
    return new GridSearch(
            new CellSums(SIZE, SIZE, slopes, curvatures), new GridSearch.Allowance(0, cells))
        .best();
  }

  @Test
  void aCornerGetsItsOwnTwoCuts() {
    GridSearch.Grid grid = best((row, column) -> row >= 13 && column >= 3 ? 1 : 0, 1000);
    assertArrayEquals(new int[] {0, 13, 20, 21}, grid.rowEdges());
    assertArrayEquals(new int[] {0, 3, 20, 21}, grid.columnEdges());
  }

  @Test
  void aChequerboardGetsTheFinestGridThatIsAllowedAndNoiseHasNoMerit() {
    assertEquals(400, best((row, column) -> (row + column) % 2 * 2 - 1, 1000).cells());
    assertTrue(best((row, column) -> (row + column) % 2 * 2 - 1, 100).cells() <= 100);
    assertTrue(best((row, column) -> 0, 1000).merit() < 1);
  }
}
