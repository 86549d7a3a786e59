package io.ipds.problems.learning.risk.methods;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.LearningCertifier;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import io.ipds.testing.LevelRows;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Each level has the labels -d and d around its centre, so by symmetry that is its best score. */
class RowNewtonTest {
  private static final int ROWS = 20 * LevelRows.LEVELS;

  private final double[] distances = new Random(1).doubles(ROWS / 2, 0.1, 3).toArray();
  private final double[] losses = Arrays.stream(distances).map(d -> d * d / 2).sorted().toArray();

  private void assertOptimum(double expected, String objective) {
    double[] labels =
        Doubles.of(
            ROWS,
            i ->
                5 * (i % LevelRows.LEVELS)
                    + (i < ROWS / 2 ? distances[i] : -distances[i - ROWS / 2]));
    LearningSpec spec =
        LearningKeys.parse(Map.of("loss", "squared", "l2", 1e-10), "[]", objective, List.of());
    LearningProblem problem = LearningProblem.of(LevelRows.view(spec, labels), spec);
    SolveContext context = SolveContext.start(Settings.defaults().withMaxPasses(60));
    try (RowVectorStore store =
        new RowVectorStore(
            problem.data(), spec.risk().orElseThrow(), Optional.empty(), Optional.empty())) {
      CertifiedFit fit =
          new CertifiedFit(
              problem,
              context,
              LearningOracle.ofAllRows(problem, false, context.budget()),
              new LearningCertifier(
                  problem, context.settings(), Optional.of(context.budget()), at -> false));
      SolveResult result = new RowStages(fit, store).solve(Optional.empty(), false).result();
      assertEquals(Route.NEWTON_ON_RISK, result.history().route());
      assertEquals(Status.OPTIMAL, result.status());
      assertEquals(expected, result.answer().objective(), 2e-6 * expected);
    }
  }

  @Test
  void cvarIsTheMeanOfTheLargestLosses() {
    assertOptimum(
        Arrays.stream(losses, losses.length / 2, losses.length).average().orElseThrow(),
        "type = cvar, tail = 0.5");
  }

  @Test
  void klIsTheLogarithmOfTheMeanExponential() {
    assertOptimum(
        2 * Math.log(Arrays.stream(losses).map(loss -> Math.exp(loss / 2)).average().orElseThrow()),
        "type = kl, penalty = 2");
  }

  @Test
  void chiSquareAddsTheVarianceWhileNoWeightIsZero() {
    double mean = Arrays.stream(losses).average().orElseThrow();
    double variance =
        Arrays.stream(losses).map(loss -> Math.pow(loss - mean, 2)).average().orElseThrow();
    assertOptimum(mean + variance / 20, "type = chi-square, penalty = 10");
  }
}
