package io.ipds.problems.learning.rates;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.problems.learning.spec.Selection;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The foreseen chances against the exact tests, where the fit knows the true rates. */
class TestPowerTest {
  private final Random random = new Random(1);

  private Binomial draw(int trials, double chance) {
    return new Binomial(random.doubles(trials).filter(u -> u < chance).count(), trials);
  }

  private static double foreseen(
      RateConstraint.Type type, double atLeast, double atMost, TestPower.Seen... groups) {
    Selection rows = new Selection(Optional.empty(), List.of("group"));
    RateConstraint rule = new RateConstraint("", type, Rate.RECALL, rows, atLeast, atMost, false);
    return Math.exp(TestPower.at(0.95).logChance(rule, List.of(groups), 0));
  }

  @Test
  void aBoundPassesAboutAsOftenAsForeseen() {
    long passes =
        IntStream.range(0, 2000).filter(i -> draw(300, 0.85).showsAtLeast(0.8, 0.05)).count();
    TestPower.Seen seen = new TestPower.Seen(0.85, 1e9, 300);
    assertEquals(
        passes / 2000.0,
        foreseen(RateConstraint.Type.RATE, 0.8, Double.POSITIVE_INFINITY, seen),
        0.05);
  }

  @Test
  void soDoesAGap() {
    long passes =
        IntStream.range(0, 200)
            .filter(i -> draw(400, 0.25).showsExcessAtMost(1, draw(200, 0.22), 0.1, 0.05))
            .count();
    assertEquals(
        passes / 200.0,
        foreseen(
            RateConstraint.Type.GAP,
            Double.NEGATIVE_INFINITY,
            0.1,
            new TestPower.Seen(0.25, 1e9, 400),
            new TestPower.Seen(0.22, 1e9, 200)),
        0.1);
  }

  @Test
  void theSharesThatStoredResultsRestOnStay() {
    assertEquals(
        List.of(0.4, 0.55, 0.55, 0.6),
        Stream.of(0.5, 0.9, 0.95, 0.99).map(TestPower::bestShare).toList());
  }
}
