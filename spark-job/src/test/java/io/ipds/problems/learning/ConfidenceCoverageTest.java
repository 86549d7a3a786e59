package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.Applicants;
import io.ipds.testing.Applicants.Applicant;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The promise of {@code confidence}, over many samples of a population whose true rates have a
 * closed form.
 */
class ConfidenceCoverageTest {
  /** CI asks for 200. */
  private static final int DRAWS = Integer.getInteger("ipds.draws", 30);

  private static final double GAP = 0.1;
  private static final double LEAST_SELECTED = 0.6;

  /** In a group and a job, the score is normal. */
  private static double selectionRate(Map<String, Double> model, int group) {
    double deviation = Math.hypot(model.getOrDefault("x", 0.0), model.getOrDefault("z", 0.0));
    return IntStream.range(group, 5 + group)
        .mapToDouble(
            job -> new Applicant("g" + group, 0.8 * group, 0, "j" + job, 1, false).score(model))
        .map(
            mean ->
                deviation == 0
                    ? (mean > 0 ? 1 : 0)
                    : new NormalDistribution(null, 0, deviation).cumulativeProbability(mean))
        .average()
        .orElseThrow();
  }

  private static boolean holds(Map<String, Double> model) {
    double first = selectionRate(model, 0);
    double second = selectionRate(model, 1);
    return Math.abs(first - second) <= GAP && (first + second) / 2 >= LEAST_SELECTED;
  }

  @Test
  void theTrueRatesBreakTheirBoundsNoMoreOftenThanAllowed(@TempDir Path folder) {
    Workspace work = new Workspace(folder);
    String job =
        Applicants.JOB
            + "constraints = [{type = rate-gap, rate = selection, by = [group], at-most = "
            + GAP
            + "}, {type = rate, rate = selection, at-least = "
            + LEAST_SELECTED
            + "}]";
    int feasible = 0;
    int broken = 0;
    int brokenWithout = 0;
    double errors = 0;
    for (int seed = 0; seed < DRAWS; seed++) {
      Random groups = new Random(-seed);
      work.write("t.csv", Applicants.csv(Applicants.draw(seed, 4000, i -> groups.nextInt(2), -2)));
      Workspace.Outcome outcome = work.solve(job, "confidence=0.9");
      if (outcome.code() == 0) {
        feasible++;
        broken += holds(outcome.model()) ? 0 : 1;
        errors += outcome.objective();
      }
      brokenWithout += seed < 20 && !holds(work.solve(job).model()) ? 1 : 0;
    }
    String counts =
        feasible
            + " feasible, "
            + broken
            + " broken, mean error "
            + errors / feasible
            + "; without confidence "
            + brokenWithout
            + " of 20 broken";
    System.out.println(counts);
    assertTrue(
        broken <= 0.1 * DRAWS
            && feasible >= 0.8 * DRAWS
            && errors / feasible < 0.3
            && brokenWithout >= 8,
        counts);
  }
}
