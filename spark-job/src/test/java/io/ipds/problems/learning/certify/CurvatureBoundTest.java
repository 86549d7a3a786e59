package io.ipds.problems.learning.certify;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.SampledCurvature;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Settings;
import io.ipds.testing.LevelRows;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * With one text feature, the best model predicts each level's mean label, so the optimum is known.
 */
class CurvatureBoundTest {
  private static final int LEVELS = LevelRows.LEVELS;
  private static final int ROWS = 60;

  private LearningProblem problem;
  private LearningOracle oracle;

  /** Level k has the label 1 in {@code ones[k]} of its 20 rows, and else 0. */
  private void load(String loss, int... ones) {
    LearningSpec spec = LevelRows.spec(loss, "");
    double[] labels = Doubles.of(ROWS, i -> i / LEVELS < ones[i % LEVELS] ? 1 : 0);
    problem = LearningProblem.of(LevelRows.view(spec, labels), spec);
    oracle = LearningOracle.ofAllRows(problem, false, new Budget(Settings.defaults()));
  }

  private LagrangianEvaluation read(double[] levels, boolean withHessian) {
    double[] x = problem.data().scaling().fromOriginal(Doubles.join(new double[1], levels));
    return oracle.read(x, new double[] {1}, Optional.empty(), withHessian);
  }

  /** At one model, with the curvature that was sampled at another. */
  private double bound(double[] sampledAt, double[] levels) {
    read(sampledAt, true);
    SampledCurvature sample = oracle.lastCurvature().orElseThrow();
    LagrangianEvaluation at = read(levels, false);
    CurvatureBound curvature = CurvatureBound.of(problem).orElseThrow();
    double bound =
        new DualBound(problem).at(at, error -> curvature.leastChange(at, error, sample)).lower();
    return Double.isNaN(bound) ? Double.NEGATIVE_INFINITY : bound;
  }

  @ParameterizedTest
  @ValueSource(strings = {"logistic", "poisson", "squared"})
  void itIsNeverAboveTheOptimumAndMeetsItThere(String loss) {
    int[] ones = {1, 10, 17};
    load(loss, ones);
    double[] means = Doubles.of(LEVELS, k -> ones[k] / 20.0);
    double[] best =
        Doubles.of(
            LEVELS,
            k ->
                switch (loss) {
                  case "logistic" -> Math.log(means[k] / (1 - means[k]));
                  case "poisson" -> Math.log(means[k]);
                  default -> means[k];
                });
    double optimum = read(best, false).value();
    assertEquals(optimum, bound(best, best), 1e-11);

    Random random = new Random(1);
    int proved = 0;
    for (int draw = 0; draw < 300; draw++) {
      double distance = Math.pow(10, random.nextDouble(-3, 1));
      double[] model = Doubles.of(LEVELS, k -> best[k] + distance * random.nextGaussian());
      double[] sampledAt =
          Doubles.of(LEVELS, k -> model[k] + random.nextInt(3) * random.nextGaussian() / 2);
      double bound = bound(sampledAt, model);
      assertTrue(bound <= optimum, "draw " + draw);
      proved += Double.isFinite(bound) ? 1 : 0;
    }
    assertTrue(proved > 100, "only " + proved);
  }

  @Test
  void nothingIsProvedWhereALevelIsSeparable() {
    load("logistic", 0, 10, 10);
    for (double score = -5; score > -50; score -= 5) {
      double[] model = {score, 0, 0};
      assertEquals(Double.NEGATIVE_INFINITY, bound(model, model));
    }
  }
}
