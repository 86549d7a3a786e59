package io.ipds.problems.learning.certify;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Settings;
import io.ipds.testing.MixedRows;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;

class DualBoundTest {
  private static final MixedRows ROWS = new MixedRows(400);
  private static final double L2 = 0.01;

  /** The least value of the Lagrangian's tangent plus the ridge is at -gradient / l2. */
  @Test
  void itIsJustBelowThePlainTangentsMinimum() {
    LearningSpec spec = MixedRows.spec("", "type = loss, where = \"label < 0\", at-most = 0.3");
    LearningProblem problem = LearningProblem.of(ROWS.view(spec), spec);
    LearningOracle oracle =
        LearningOracle.ofAllRows(problem, false, new Budget(Settings.defaults()));
    IntPredicate negative = i -> ROWS.label[i] < 0;
    for (double price : new double[] {0, 0.5, 40}) {
      double[] x = Doubles.times(1 + price / 10, MixedRows.point());
      double value =
          ROWS.mean(i -> true, i -> ROWS.loss(i, x))
              + price * (ROWS.mean(negative, i -> ROWS.loss(i, x)) - 0.3);
      double[] gradient =
          Doubles.of(
              x.length,
              j ->
                  ROWS.mean(i -> true, i -> ROWS.slope(i, x) * ROWS.z[i][j])
                      + price * ROWS.mean(negative, i -> ROWS.slope(i, x) * ROWS.z[i][j]));
      double plain = value - Doubles.dot(gradient, x) - Doubles.dot(gradient, gradient) / (2 * L2);

      Rounded bound =
          new DualBound(problem)
              .at(oracle.read(x, new double[] {1, price}, Optional.empty(), false));
      assertTrue(bound.lower() < plain, "price " + price);
      assertEquals(plain, bound.lower(), 1e-8 * Math.abs(plain));
    }
  }
}
