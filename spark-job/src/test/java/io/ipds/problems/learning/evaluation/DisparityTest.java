package io.ipds.problems.learning.evaluation;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DisparityTest {
  private static final int DRAWS = 4000;

  /** 95% less three deviations of a share of that many draws. */
  private static final double LEAST_COVERAGE = 0.94;

  private static Estimate share(long count, int rows) {
    return Estimate.ofShare((double) count / rows, rows, 1.959963984540054);
  }

  private static boolean covers(Estimate estimate, double truth) {
    return estimate.low() <= truth && truth <= estimate.high();
  }

  @ParameterizedTest
  @CsvSource({
    "0.3 0.3, 200 200",
    "0.3 0.5, 60 400",
    "0.02 0.1, 300 300",
    "0.4 0.4 0.4 0.4 0.4 0.4 0.4 0.4, 30 50 80 100 100 200 300 500",
    "0.2 0.2 0.2 0.4 0.4 0.4, 100 100 100 100 100 100",
    "0.1 0.5 0.55 0.9, 40 200 200 25",
    "0.05 0.05 0.05 0.05 0.05, 40 60 200 400 400"
  })
  void theIntervalsCoverTheTrueGapAndRatio(String rates, String sizes) {
    double[] truth = Arrays.stream(rates.split(" ")).mapToDouble(Double::parseDouble).toArray();
    int[] rows = Arrays.stream(sizes.split(" ")).mapToInt(Integer::parseInt).toArray();
    DoubleSummaryStatistics range = Arrays.stream(truth).summaryStatistics();
    Random random = new Random(1);
    int gaps = 0;
    int ratios = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
      Disparity found =
          Disparity.of(
              IntStream.range(0, truth.length)
                  .mapToObj(
                      g ->
                          share(random.doubles(rows[g]).filter(u -> u < truth[g]).count(), rows[g]))
                  .toList());
      gaps += covers(found.gap(), range.getMax() - range.getMin()) ? 1 : 0;
      ratios += covers(found.ratio(), range.getMin() / range.getMax()) ? 1 : 0;
    }
    assertTrue(
        Math.min(gaps, ratios) >= LEAST_COVERAGE * DRAWS, gaps + " gaps and " + ratios + " ratios");
  }

  @Test
  void twoLargeGroupsHaveTheNormalIntervals() {
    Disparity found = Disparity.of(List.of(share(30_000, 100_000), share(25_000, 50_000)));
    double half = 1.96 * Math.sqrt(0.3 * 0.7 / 100_000 + 0.5 * 0.5 / 50_000);
    assertEquals(0.2 - half, found.gap().low(), 2e-5);
    assertEquals(0.2 + half, found.gap().high(), 2e-5);
    double factor = Math.exp(1.96 * Math.sqrt(0.7 / 30_000 + 0.5 / 25_000));
    assertEquals(0.6 / factor, found.ratio().low(), 1e-4);
    assertEquals(0.6 * factor, found.ratio().high(), 1e-4);
  }
}
