package io.ipds.problems.learning.rows;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HessianPatternTest {
  @ParameterizedTest
  @CsvSource({
    "1024, 1, 100, 1, true",
    "1400, 1, 100000, 1, false",
    "1400, 1, 500000, 1, true",
    "1400, 2, 500000, 1, false",
    "2100, 1, 90000000, 1, false",
    "3000, 1, 100, 0.5, true",
    "3000, 2, 100, 0.5, false",
    "1500, 2, 100, 0.5, true",
    "3100, 1, 100, 0.5, false"
  })
  void tallDataAndChosenTermsHaveADenseHessianForMoreCoefficients(
      int size, int scores, long rows, double scale, boolean isDense) {
    Inputs inputs = new Inputs(List.of("a", "b", "c"), List.of(), List.of(), null, List.of());
    FeatureMap features =
        new FeatureMap(
            scale == 1 ? inputs : inputs.withScales(Map.of("a", scale)), List.of(), new BitSet());
    assertEquals(
        isDense,
        new HessianPattern(features, Doubles.of(size, j -> 1.0 / (1 + j)), scores, rows).isDense());
  }
}
