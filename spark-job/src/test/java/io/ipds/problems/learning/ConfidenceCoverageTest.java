package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.Applicants;
import io.ipds.testing.Applicants.Applicant;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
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
  private static final int DRAWS = Integer.getInteger("ipds.draws", 20);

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
            + "compare-plain = false\nconstraints = [{type = rate-gap, rate = selection, by = [group], at-most = "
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
      work.write("t.csv", Applicants.csv(Applicants.draw(seed, 3000, i -> groups.nextInt(2), -2)));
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

  /**
   * One row in 500 is of the rare group, whose positive rows look like the others' negative ones.
   */
  private static String withRareGroup(int seed) {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    StringBuilder csv = new StringBuilder("group,x,label\n");
    for (int i = 0; i < 1000; i++) {
      boolean rare = random.nextDouble() < 0.002;
      boolean positive = random.nextDouble() < 0.3;
      double x = random.nextGaussian() + (positive && !rare ? 2 : 0);
      csv.append(rare ? "rare," : "usual,").append(x).append(positive ? ",1\n" : ",0\n");
    }
    return csv.toString();
  }

  private static double recall(Map<String, Double> model, double meanOfPositives) {
    double slope = model.get("x");
    return new NormalDistribution(null, 0, Math.abs(slope))
        .cumulativeProbability(model.get("") + slope * meanOfPositives);
  }

  @Test
  void aRareGroupIsTestedOrNamedOrNotClaimed(@TempDir Path folder) {
    Workspace work = new Workspace(folder);
    String job =
        """
        problem = learning, data.path = t.csv, loss = logistic, features = [x]
        compare-plain = false, confidence = 0.9
        constraints = [{type = rate, rate = recall, by = [group], at-least = 0.8}]
        """;
    int feasible = 0;
    int broken = 0;
    int draws = DRAWS / 2;
    for (int seed = 0; seed < draws; seed++) {
      String table = withRareGroup(seed);
      work.write("t.csv", table);
      Workspace.Outcome outcome = work.solve(job);
      boolean seen = table.contains("rare");
      assertEquals(seen, outcome.result().at("/confidence/groups").toString().contains("rare"));
      if (outcome.code() == 0) {
        feasible++;
        broken +=
            recall(outcome.model(), 2) < 0.8 || (seen && recall(outcome.model(), 0) < 0.8) ? 1 : 0;
      } else if (seen) {
        assertTrue(outcome.result().get("reason").asText().contains("group = rare"), outcome.out());
      }
    }
    String counts = "with a rare group: " + feasible + " feasible, " + broken + " broken";
    System.out.println(counts);
    assertTrue(broken <= 0.1 * draws && feasible > 0, counts);
  }
}
