package io.ipds.problems.learning.pass;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.inner.Hessian;
import io.ipds.testing.MixedRows;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HessianSampleTest {
  /** Every row of the small table is drawn, and about a third of the large one. */
  @ParameterizedTest
  @CsvSource({"500, 1e-9", "30000, 0.05"})
  void itsCurvatureIsThePlainHessiansInEveryDirection(int count, double tolerance) {
    MixedRows rows = new MixedRows(count);
    LearningSpec spec = MixedRows.spec("");
    TrainingSet data = rows.view(spec);
    double[] x = MixedRows.point();
    Pass.Plan plan =
        new Pass.Plan(
            new double[] {1 / Doubles.sum(rows.weight), 0},
            new RowFunction[] {RowFunction.LOSS, RowFunction.LOSS},
            new int[0]);
    Pass pass =
        Pass.at(data.layout(), spec.loss(), x, plan, Pass.Part.ALL)
            .withHessian(count, 0.2 * MixedRows.SIZE);
    Hessian sampled =
        data.blocks()
            .reduce("test", pass)
            .hessian()
            .orElseThrow()
            .finish(data.scaling(), new HessianSample.Penalty(0.01, 0.01, false));
    Random random = new Random(1);
    for (int trial = 0; trial < 30; trial++) {
      double[] v = Doubles.of(MixedRows.SIZE, j -> random.nextGaussian());
      double plain =
          0.01 * Doubles.dot(v, v)
              + rows.mean(
                  i -> true,
                  i -> Math.pow(rows.score(i, v), 2) / (2 + 2 * Math.cosh(rows.score(i, x))));
      assertEquals(plain, Doubles.dot(v, sampled.times(v)), tolerance * plain);
    }
  }
}
