package io.ipds.problems.learning.rows;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.testing.MixedRows;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BlockMatrixTest {
  private static final MixedRows ROWS = new MixedRows(500);
  private static final LearningSpec SPEC = MixedRows.spec("");
  private static final TrainingSet DATA = ROWS.view(SPEC);

  /** Checks the products of every block with those of the plain matrix z. */
  private static void assertProducts(FeatureScaling scaling, double[][] z) {
    double[] x = MixedRows.point();
    double[] scratch = new double[MixedRows.SIZE];
    double[] sums = new double[MixedRows.SIZE + 1];
    long[] starts = DATA.statistics().partitionStarts();
    for (Block block : DATA.blocks().rdd().collect()) {
      BlockMatrix matrix = new BlockMatrix(block, new BlockLayout(scaling, DATA.groups()));
      int[] row =
          IntStream.range(0, block.rows).map(i -> (int) block.rowNumber(i, starts)).toArray();
      double[] scores = new double[block.rows];
      matrix.score(scaling.forScoring(x), 0, block.rows, scores, scratch);
      assertArrayEquals(Doubles.of(block.rows, i -> Doubles.dot(z[row[i]], x)), scores, 1e-9);
      matrix.gather(
          Doubles.of(block.rows, i -> Math.cos(row[i])),
          0,
          block.rows,
          new double[][] {sums},
          1,
          scratch);
    }
    assertArrayEquals(
        Doubles.of(x.length, j -> Doubles.sum(Doubles.of(ROWS.count, i -> Math.cos(i) * z[i][j]))),
        scaling.gradient(sums, 1),
        1e-8);

    double[] original = scaling.toOriginal(x);
    assertArrayEquals(
        Doubles.of(ROWS.count, i -> Doubles.dot(z[i], x)),
        Doubles.of(ROWS.count, i -> Doubles.dot(ROWS.raw[i], original)),
        1e-9);
    assertArrayEquals(x, scaling.fromOriginal(original), 1e-9);
  }

  @Test
  void itMultipliesAsThePlainStandardisedMatrixDoes() {
    assertProducts(DATA.scaling(), ROWS.z);
  }

  @Test
  void aResidualColumnTakesThePlaceOfItsFeature() {
    // Of the column with empty cells, the intercept, the far column, a level and a sparse column.
    double[] combination = new double[MixedRows.SIZE];
    combination[2] = 1;
    combination[0] = 100;
    combination[1] = -0.02;
    combination[5] = 0.3;
    combination[9] = -0.1;
    double[][] z = Arrays.stream(ROWS.z).map(double[]::clone).toArray(double[][]::new);
    IntStream.range(0, ROWS.count)
        .forEach(i -> z[i][2] = Doubles.dot(ROWS.raw[i], combination) / 0.25);
    assertProducts(
        new FeatureScaling(
            DATA.statistics(),
            true,
            true,
            SPEC.loss(),
            List.of(new ResidualColumn(2, combination, 0.25, 1, 0))),
        z);
  }
}
