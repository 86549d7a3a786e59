package io.ipds.problems.allocation.solve;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.table.AllocationSpec;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SmoothedPassTest {
  /**
   * Shares of one level are the projection just if the level is 0 or holds their sum at a bound.
   */
  @Test
  void theLevelMeetsTheConditionsOfAProjection() {
    Random random = new Random(1);
    for (int draw = 0; draw < 5000; draw++) {
      int rows = 1 + random.nextInt(12);
      int least = random.nextInt(rows + 1);
      int most = Math.max(1, least + random.nextInt(3));
      double rho = Math.pow(10, random.nextInt(-5, 3));
      boolean tied = random.nextBoolean();
      double[] reduced =
          Doubles.of(rows, k -> tied ? random.nextInt(-2, 3) : random.nextGaussian());
      double level =
          SmoothedPass.level(reduced, rows, rho, new AllocationSpec.Each(List.of(), least, most));
      double sum =
          Arrays.stream(reduced).map(own -> Doubles.clip(0.5 + (own - level) / rho, 0, 1)).sum();
      if (level == 0) {
        assertTrue(sum > least - 1e-7 && sum < most + 1e-7);
      } else {
        assertEquals(level > 0 ? most : least, sum, 1e-7, "draw " + draw);
      }
    }
  }
}
