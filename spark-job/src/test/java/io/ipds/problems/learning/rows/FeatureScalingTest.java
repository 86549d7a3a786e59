package io.ipds.problems.learning.rows;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.testing.MixedRows;
import org.junit.jupiter.api.Test;

class FeatureScalingTest {
  private static final MixedRows ROWS = new MixedRows(300);
  private static final FeatureScaling SCALING = ROWS.view(MixedRows.spec("")).scaling();

  @Test
  void originalUnitsScoreRawRowsAsCoordinatesScoreStandardisedOnes() {
    double[] x = MixedRows.point();
    double[] original = SCALING.toOriginal(x);
    for (int i = 0; i < ROWS.count; i++) {
      assertEquals(ROWS.score(i, x), Doubles.dot(original, ROWS.raw[i]), 1e-10);
    }
    assertArrayEquals(x, SCALING.fromOriginal(original), 1e-10);
  }

  @Test
  void theInterceptTakesOverFromAConstantColumn() {
    double[] original = Doubles.of(MixedRows.SIZE, j -> j == 3 ? 2 : 0);
    assertArrayEquals(
        Doubles.of(MixedRows.SIZE, j -> j == 0 ? 14 : 0), SCALING.fromOriginal(original), 1e-12);
  }
}
