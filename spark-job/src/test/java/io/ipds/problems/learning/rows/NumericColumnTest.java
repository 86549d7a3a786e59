package io.ipds.problems.learning.rows;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NumericColumnTest {
  @ParameterizedTest
  @CsvSource({
    "0, 2, 1, 1",
    "-100, 256, 1, 1",
    "0, 257, 1, 2",
    "1999, 60000, 100, 2",
    "1e12, 200, 1000, 1",
    "-5e8, 2e9, 1, 4",
    "0, 1e6, 1e6, 4",
    "0, 1e6, 1024, 4",
    "0, 1e6, 3, 8",
    "4e15, 100, 1, 8"
  })
  void cellsComeBackExactlyFromFewerBytes(double least, double values, double divisor, int bytes) {
    Random random = new Random(1);
    double[] cells =
        Doubles.of(
            4000,
            i ->
                (least
                        + (i == 0
                            ? 0
                            : i == 1 ? values - 1 : Math.floor(random.nextDouble() * values)))
                    / divisor);
    NumericColumn column = new NumericColumn(cells, new double[0]);
    assertEquals(bytes, (column.ownBytes() + 8L * column.values.length) / cells.length);
    assertArrayEquals(cells, column.cells(cells.length, 0, new double[cells.length]));
    assertArrayEquals(cells, Doubles.of(cells.length, i -> column.cell(i, 0)));
    if (column.isNarrow()) {
      double[] part = new double[cells.length];
      column.copyValues(10, 20, part);
      assertArrayEquals(
          Doubles.of(cells.length, i -> i < 10 || i >= 20 ? 0 : cells[i] - column.offset), part);
    }
  }
}
