package io.ipds.problems.learning.conflict;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.evaluation.TangentRows;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Settings;
import io.ipds.testing.LevelRows;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** No model has a mean squared loss below that of each level's mean label. */
class ConflictProofTest {
  private static final double BOUND = 0.1;

  private final double[] labels = new Random(1).doubles(30 * LevelRows.LEVELS, 0, 4).toArray();
  private final double[] means =
      Doubles.of(
          LevelRows.LEVELS,
          k -> Arrays.stream(LevelRows.labelsOf(k, labels)).average().orElseThrow());
  private final double leastLoss =
      Doubles.sum(
              Doubles.of(
                  labels.length, i -> Math.pow(labels[i] - means[i % LevelRows.LEVELS], 2) / 2))
          / labels.length;
  private final LearningSpec spec = LevelRows.spec("squared", "");
  private final TrainingSet data = LevelRows.view(spec, labels);

  /** What the mean loss is proved to exceed its bound by, from the tangents at these scores. */
  private double margin(double[] scores) {
    double[] model = Doubles.join(new double[1], scores);
    boolean[] used = new boolean[model.length];
    Arrays.fill(used, true);
    TangentRows rows =
        new TangentRows(
            ModelPass.Model.of(data, spec.loss(), model),
            model,
            List.of(),
            new double[] {1.0 / labels.length, 0},
            new int[] {-1, -1},
            used);
    return new ConflictProof(data, rows, new Budget(Settings.defaults()))
        .prove(new ConflictProof.Rest(List.of(), new double[0], BOUND, BOUND))
        .margin();
  }

  @Test
  void atTheBestModelTheMarginIsTheTrueOne() {
    assertEquals(leastLoss - BOUND, margin(means), 1e-10);
  }

  @Test
  void noOtherModelProvesMore() {
    Random random = new Random(2);
    int proved = 0;
    for (int draw = 0; draw < 100; draw++) {
      double distance = Math.pow(10, random.nextDouble(-4, 1));
      double margin =
          margin(Doubles.of(means.length, k -> means[k] + distance * random.nextGaussian()));
      assertTrue(margin <= leastLoss - BOUND, "draw " + draw);
      proved += margin > 0 ? 1 : 0;
    }
    assertTrue(proved > 40, "only " + proved);
  }
}
