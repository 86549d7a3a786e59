package io.ipds.problems.program.interior;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ProximalNewtonTest {
  private static final int ITEMS = 12;

  /** The greedy order solves a fractional knapsack. Item 0 is fixed in it, with a huge weight. */
  @Test
  void itFillsAKnapsackAndPricesItsCapacityAtTheLastItemsRatio() {
    Random random = new Random(1);
    for (int draw = 0; draw < 30; draw++) {
      double[] profit = Doubles.of(ITEMS, j -> random.nextDouble(1, 100));
      double[] weight = Doubles.of(ITEMS, j -> j == 0 ? 1e6 : random.nextDouble(1, 10));
      double room = random.nextDouble(2, 10);
      double capacity = weight[0] + room;

      double[] greedy = Doubles.of(ITEMS, j -> j == 0 ? 1 : 0);
      double price = 0;
      for (int j :
          IntStream.range(1, ITEMS)
              .boxed()
              .sorted(Comparator.comparingDouble(j -> -profit[j] / weight[j]))
              .toList()) {
        greedy[j] = Doubles.clip(room / weight[j], 0, 1);
        price = room > 0 ? profit[j] / weight[j] : price;
        room -= weight[j];
      }

      List<RowSide> sides =
          Stream.concat(
                  Stream.of(
                      new ProgramRow(
                          0,
                          "",
                          IntStream.range(0, ITEMS).toArray(),
                          weight,
                          new Triplets(),
                          Double.NEGATIVE_INFINITY,
                          capacity)),
                  IntStream.range(0, ITEMS)
                      .mapToObj(j -> ProgramRow.boundsOf(j, j == 0 ? 1 : 0, 1)))
              .flatMap(RowSide::of)
              .toList();
      ProximalNewton newton = new ProximalNewton(Doubles.times(-1, profit), new Triplets(), sides);
      for (int step = 0; step < 20 && newton.gap() > 1e-11; step++) {
        assertTrue(newton.step());
      }
      assertArrayEquals(greedy, newton.point(), 1e-7, "draw " + draw);
      assertEquals(price, newton.multipliers()[0], 1e-6, "draw " + draw);
      assertTrue(newton.binds(0));
    }
  }
}
