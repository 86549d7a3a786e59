package io.ipds.problems.learning.pass;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.testing.MixedRows;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;

/** The groups are all rows' loss, each side's score, and last all rows again, for the report. */
class PassTest {
  private static final MixedRows ROWS = new MixedRows(9000);
  private static final LearningSpec SPEC =
      MixedRows.spec("", "type = score-gap, by = [side], at-most = 1");
  private static final TrainingSet DATA = ROWS.view(SPEC);
  private static final double[] X = MixedRows.point();

  private static PassSums read(double[] factors, int[] slots, Pass.Part part) {
    Pass.Plan plan =
        new Pass.Plan(
            factors,
            new RowFunction[] {
              RowFunction.LOSS, RowFunction.SCORE, RowFunction.SCORE, RowFunction.LOSS
            },
            slots);
    return DATA.blocks().reduce("test", Pass.at(DATA.layout(), SPEC.loss(), X, plan, part));
  }

  private static double[] meanGradient(IntPredicate group, IntToDoubleFunction slope) {
    return Doubles.of(
        MixedRows.SIZE, j -> ROWS.mean(group, i -> slope.applyAsDouble(i) * ROWS.z[i][j]));
  }

  @Test
  void eachGroupHasItsOwnMeanAndGradient() {
    PassSums sums = read(new double[4], new int[] {0, -1, 1, -1}, Pass.Part.ALL);
    assertEquals(ROWS.count, sums.rows());
    assertEquals(ROWS.mean(i -> true, i -> ROWS.loss(i, X)), sums.mean(0), 1e-10);
    assertEquals(ROWS.mean(i -> ROWS.side[i] == 0, i -> ROWS.score(i, X)), sums.mean(1), 1e-10);
    assertArrayEquals(
        meanGradient(i -> true, i -> ROWS.slope(i, X)),
        sums.gradient(DATA.scaling(), 0, 1 / sums.weight(0)),
        1e-10);
    assertArrayEquals(
        meanGradient(i -> ROWS.side[i] == 1, i -> 1),
        sums.gradient(DATA.scaling(), 1, 1 / sums.weight(2)),
        1e-10);
  }

  @Test
  void stripesAddUpToTheCombinedGradient() {
    double[] sum = new double[MixedRows.SIZE];
    for (int stripe = 0; stripe < 7; stripe++) {
      PassSums sums = read(new double[] {2, -3, 0.5, 0}, new int[0], new Pass.Part(stripe, 7, 1));
      Doubles.add(sum, 1, sums.gradient(DATA.scaling(), 0, 1 / Doubles.sum(ROWS.weight)));
    }
    assertArrayEquals(
        meanGradient(i -> true, i -> 2 * ROWS.slope(i, X) + (ROWS.side[i] == 0 ? -3 : 0.5)),
        sum,
        1e-10);
  }
}
