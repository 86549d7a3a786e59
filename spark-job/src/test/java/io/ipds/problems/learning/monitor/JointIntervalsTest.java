package io.ipds.problems.learning.monitor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.Disparity;
import io.ipds.problems.learning.evaluation.Estimate;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.junit.jupiter.api.Test;

class JointIntervalsTest {
  @Test
  void sharesHaveTheTabulatedExactInterval() {
    Estimate fiveOfTwenty = JointIntervals.ofShare(0.25, 20, 1);
    assertEquals(0.0866, fiveOfTwenty.low(), 1e-4);
    assertEquals(0.4910, fiveOfTwenty.high(), 1e-4);
    Estimate none = JointIntervals.ofShare(0, 10, 5);
    assertEquals(0, none.low());
    assertEquals(1 - Math.pow(0.005, 0.1), none.high(), 1e-12);
  }

  @Test
  void manySmallGroupsOnTheirBoundSeldomMissIt() {
    int groups = 50;
    for (int rows : new int[] {1, 2, 5, 40, 300}) {
      BinomialDistribution recalled = new BinomialDistribution(null, rows, 0.9);
      double ofOneGroup =
          IntStream.rangeClosed(0, rows)
              .filter(
                  count -> JointIntervals.ofShare((double) count / rows, rows, groups).high() < 0.9)
              .mapToDouble(recalled::probability)
              .sum();
      assertTrue(1 - Math.pow(1 - ofOneGroup, groups) <= 0.025, rows + " rows");
    }
  }

  @Test
  void intervalsOfAMeanAndOfAGapCoverTheTruthNineteenTimesInTwenty() {
    Random random = new Random(1);
    int trials = 2000;
    int means = 0;
    int gaps = 0;
    for (int trial = 0; trial < trials; trial++) {
      int inGroup = (int) random.doubles(300).filter(ticket -> ticket < 0.3).count();
      Spread group = draw(random, inGroup, 2, 1.5);
      Spread all = draw(random, 300 - inGroup, 0, 1);
      all.add(group);
      means += covers(group.mean(1), 2);
      gaps += covers(group.distanceFrom(all, 1), 2 - 0.3 * 2);
    }
    assertEquals(0.95, (double) means / trials, 0.015);
    assertEquals(0.95, (double) gaps / trials, 0.015);
  }

  @Test
  void tinyGroupsNeitherShowAGapNorHideOne() {
    Estimate none = JointIntervals.ofShare(0, 2, 1);
    assertEquals(
        0, JointIntervals.ofRates(List.of(none, JointIntervals.ofShare(1, 2, 1))).gap().low());
    Disparity found =
        JointIntervals.ofRates(
            List.of(
                none, JointIntervals.ofShare(0.3, 1000, 1), JointIntervals.ofShare(0.6, 1000, 1)));
    assertEquals(0.6, found.gap().value());
    assertEquals(0.3 - 1.96 * Math.sqrt((0.21 + 0.24) / 1000), found.gap().low(), 1e-3);
    assertTrue(found.ratio().high() < 0.6);
  }

  private static int covers(Estimate estimate, double truth) {
    return estimate.low() <= truth && truth <= estimate.high() ? 1 : 0;
  }

  private static Spread draw(Random random, int rows, double mean, double deviation) {
    double[] weights = Doubles.of(rows, i -> 0.2 + random.nextDouble());
    return Spread.of(
        Doubles.of(rows, i -> mean + deviation * random.nextGaussian()),
        weights,
        Doubles.of(rows, i -> weights[i] * weights[i]));
  }
}
