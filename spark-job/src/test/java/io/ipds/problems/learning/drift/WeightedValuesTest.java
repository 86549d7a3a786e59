package io.ipds.problems.learning.drift;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.model.Distribution;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WeightedValuesTest {
  private static double[] shares(double[] values) {
    WeightedValues cells = new WeightedValues(values, Doubles.filled(values.length, 0.1));
    return cells.in(Distribution.ofNumbers("x", cells.cuts(true)), 0).shares();
  }

  @Test
  void distinctValuesFallIntoDeciles() {
    assertArrayEquals(
        Doubles.of(11, bin -> bin < 10 ? 0.1 : 0),
        shares(new Random(1).doubles(500).toArray()),
        1e-12);
  }

  @Test
  void theRareSideOfAFlagHasABinAndSoHasWhatLiesBeyondItsUsualSide() {
    assertArrayEquals(
        new double[] {0.03, 0.97, 0, 0}, shares(Doubles.of(100, i -> i < 3 ? 0 : 1)), 1e-12);
    assertArrayEquals(new double[] {0, 1, 0, 0}, shares(new double[20]), 1e-12);
  }

  @Test
  void chanceExceedsItsStatedIndexAboutOneTimeInTwenty() {
    Random random = new Random(2);
    Distribution bins = Distribution.ofNumbers("x", Doubles.of(9, k -> (k + 1) / 10.0));
    IntFunction<Distribution> draw =
        rows ->
            new WeightedValues(random.doubles(rows).toArray(), Doubles.filled(rows, 1)).in(bins, 0);
    long alarms =
        Stream.generate(() -> Shift.of(draw.apply(1000), 1000, draw.apply(200), 200, false))
            .limit(1000)
            .filter(shift -> shift.psi() > shift.byChance())
            .count();
    assertEquals(50, (double) alarms, 25);
  }
}
