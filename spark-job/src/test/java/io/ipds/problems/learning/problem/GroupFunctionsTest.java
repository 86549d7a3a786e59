package io.ipds.problems.learning.problem;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Settings;
import io.ipds.testing.MixedRows;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class GroupFunctionsTest {
  private static final MixedRows ROWS = new MixedRows(400);
  private static final LearningSpec SPEC =
      MixedRows.spec(
          "type = worst-group, by = [side]",
          "type = score-gap, where = \"label > 0\", by = [side], at-most = 0.1",
          "type = loss, where = \"label < 0\", at-most = 0.3");
  private static final TrainingSet DATA = ROWS.view(SPEC);
  private static final GroupFunctions FUNCTIONS = new GroupFunctions(SPEC, DATA.groups());
  private static final LearningProblem PROBLEM = LearningProblem.of(DATA, SPEC);
  private static final LearningOracle ORACLE =
      new LearningOracle(
          PROBLEM, new KinkSmoothing(PROBLEM, false), new Budget(Settings.defaults()), 1);
  private static final double[] LAMBDA = {0.3, 0.7, 0.2, 0, 0.5, 1.5, 2};
  private static final double[] X = MixedRows.point();

  private static double gap(int side, double[] x) {
    return ROWS.mean(i -> ROWS.label[i] > 0 && ROWS.side[i] == side, i -> ROWS.score(i, x))
        - ROWS.mean(i -> ROWS.label[i] > 0, i -> ROWS.score(i, x));
  }

  private static double[] plainValues(double[] x) {
    return new double[] {
      ROWS.mean(i -> ROWS.side[i] == 0, i -> ROWS.loss(i, x)),
      ROWS.mean(i -> ROWS.side[i] == 1, i -> ROWS.loss(i, x)),
      gap(0, x) - 0.1,
      -gap(0, x) - 0.1,
      gap(1, x) - 0.1,
      -gap(1, x) - 0.1,
      ROWS.mean(i -> ROWS.label[i] < 0, i -> ROWS.loss(i, x)) - 0.3
    };
  }

  @Test
  void valuesAreThePlainOnesAndGradientsTheirFiniteDifferences() {
    // The second read reuses the gradients of the linear functions.
    ORACLE.read(new double[X.length], LAMBDA, Optional.empty(), false);
    LagrangianEvaluation at = ORACLE.read(X, LAMBDA, Optional.empty(), false);
    assertArrayEquals(plainValues(X), at.values(), 1e-11);
    for (int j = 0; j < X.length; j++) {
      double[] step = new double[X.length];
      step[j] = 1e-5;
      double[] change =
          Doubles.minus(plainValues(Doubles.plus(X, 1, step)), plainValues(Doubles.minus(X, step)));
      for (int k = 0; k < change.length; k++) {
        assertEquals(change[k] / 2e-5, at.jacobian()[k][j], 1e-8);
      }
    }
  }

  @Test
  void theRowsFactorsGiveTheSameGradientAsTheJacobian() {
    assertArrayEquals(
        ORACLE.read(X, LAMBDA, Optional.empty(), false).gradient(),
        ORACLE.stripes(LAMBDA, Optional.empty(), 1).gradient(0, X),
        1e-11);
  }

  @Test
  void theKeysOfStateFilesStay() {
    assertEquals("0 objective (side = 1)", FUNCTIONS.key(1));
    assertEquals("1 below score-gap (where label > 0, side = 0)", FUNCTIONS.key(3));
    assertEquals("2 loss (where label < 0)", FUNCTIONS.key(6));
  }
}
