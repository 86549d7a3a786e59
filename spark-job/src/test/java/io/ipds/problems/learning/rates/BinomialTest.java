package io.ipds.problems.learning.rates;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each test's chance of a false pass, summed over all outcomes where the bound is just broken. */
class BinomialTest {
  private static double chance(int k, int n, double p) {
    return new BinomialDistribution(null, n, p).probability(k);
  }

  @Test
  void aBoundIsShownFalselyAtMostAlphaOfTheTimeAndNotMuchLess() {
    double size =
        IntStream.rangeClosed(0, 400)
            .filter(k -> new Binomial(k, 400).showsAtLeast(0.8, 0.1))
            .mapToDouble(k -> chance(k, 400, 0.8))
            .sum();
    assertEquals(0.085, size, 0.015);
    assertEquals(1 - Math.pow(0.05, 0.1), new Binomial(0, 10).upperLimit(0.05), 1e-12);
    assertFalse(new Binomial(0, 0).showsAtMost(0.99, 0.4));
  }

  @ParameterizedTest
  @CsvSource({"1, 0.2", "0.8, 0"})
  void soIsAComparison(double factor, double bound) {
    boolean[][] shown = new boolean[41][26];
    for (int high = 0; high <= 40; high++) {
      for (int low = 0; low <= 25; low++) {
        shown[high][low] =
            new Binomial(high, 40).showsExcessAtMost(factor, new Binomial(low, 25), bound, 0.1);
      }
    }
    double size = 0;
    for (double lower = 0.01; lower < 0.79; lower += 0.02) {
      double total = 0;
      for (int high = 0; high <= 40; high++) {
        for (int low = 0; low <= 25; low++) {
          total +=
              shown[high][low]
                  ? chance(high, 40, (lower + bound) / factor) * chance(low, 25, lower)
                  : 0;
        }
      }
      size = Math.max(size, total);
    }
    assertEquals(0.075, size, 0.025);
  }

  @ParameterizedTest
  @CsvSource({"1", "2", "37", "5000"})
  void evenTicketsDrawTheBinomialDistribution(int trials) {
    BinomialDistribution truth = new BinomialDistribution(null, trials, 0.55);
    for (double ticket = 0.003; ticket < 1; ticket += 0.01) {
      assertEquals(
          truth.inverseCumulativeProbability(1 - ticket), Binomial.draw(trials, 0.55, ticket));
    }
  }
}
