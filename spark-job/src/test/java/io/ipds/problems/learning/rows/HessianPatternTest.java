package io.ipds.problems.learning.rows;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HessianPatternTest {
  @ParameterizedTest
  @CsvSource({
    "1024, 1, 100, true",
    "1400, 1, 100000, false",
    "1400, 1, 500000, true",
    "1400, 2, 500000, false",
    "2100, 1, 90000000, false"
  })
  void tallDataHasADenseHessianForMoreCoefficients(
      int size, int scores, long rows, boolean isDense) {
    assertEquals(
        isDense,
        new HessianPattern(3, Doubles.of(size, j -> 1.0 / (1 + j)), scores, rows).isDense());
  }
}
