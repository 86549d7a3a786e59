package io.ipds.problems.learning.rates.search;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.prox.L1Box;
import io.ipds.solver.inner.Hessian;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ElasticStepTest {
  private static final int SIZE = 5;

  /**
   * The step's conditions of optimality, with few constraints and with more than there are
   * coordinates.
   */
  @ParameterizedTest
  @ValueSource(ints = {3, 12})
  void theStepIsStationaryAndEachConstraintYieldsByItsSoftness(int count) {
    Random random = new Random(count);
    double[][] matrix = new double[SIZE][];
    Arrays.setAll(matrix, i -> Doubles.of(SIZE, j -> Math.pow(0.5, Math.abs(i - j))));
    double[][] gradients =
        Stream.generate(() -> Doubles.of(SIZE, j -> random.nextGaussian()))
            .limit(count)
            .toArray(double[][]::new);
    double[][] extra =
        Stream.generate(() -> new double[] {random.nextGaussian()})
            .limit(count)
            .toArray(double[][]::new);
    double[] values = Doubles.of(count, j -> random.nextGaussian());
    double[] before = Doubles.of(count, j -> j % 2 * random.nextDouble());
    double[] slope = Doubles.of(SIZE, j -> random.nextGaussian());
    double[] x = Doubles.of(SIZE, j -> random.nextGaussian());
    boolean[] isEquality = new boolean[count];
    isEquality[0] = true;

    ElasticStep.End end =
        new ElasticStep(x, Hessian.dense(matrix), box(0))
            .solve(
                slope,
                2,
                new ElasticStep.Constraints(
                    values, gradients, extra, Doubles.filled(count, 0.1), before, isEquality));

    double[] step = Doubles.minus(end.point(), x);
    double[] residual = Doubles.of(SIZE, i -> slope[i] + 2 * Doubles.dot(matrix[i], step));
    for (int j = 0; j < count; j++) {
      double wanted =
          before[j]
              + (values[j] + Doubles.dot(gradients[j], step) + extra[j][0] * end.extraMove()[0])
                  / 0.1;
      assertEquals(isEquality[j] ? wanted : Math.max(0, wanted), end.multipliers()[j], 1e-7);
      Doubles.add(residual, end.multipliers()[j], gradients[j]);
    }
    assertArrayEquals(new double[SIZE], residual, 1e-7);
  }

  /** With a pull of p on the first two coordinates, they move by p - 1 and not at all. */
  @Test
  void underL1OnlyTheCoordinateWorthItsPenaltyMoves() {
    ElasticStep.Constraints sumAtLeastOne =
        new ElasticStep.Constraints(
            new double[] {1},
            new double[][] {{-1, -0.2, 0, 0, 0}},
            new double[1][0],
            new double[] {0.5},
            new double[] {1.5},
            new boolean[1]);

    ElasticStep.End end =
        new ElasticStep(new double[SIZE], Hessian.identity(SIZE), box(1))
            .solve(new double[SIZE], 1, sumAtLeastOne);

    // 1 - (p - 1) = 0.5 (p - 1.5).
    assertArrayEquals(new double[] {5 / 6.0, 0, 0, 0, 0}, end.point(), 1e-9);
  }

  private static L1Box box(double l1) {
    return new L1Box(
        Doubles.filled(SIZE, l1),
        Doubles.filled(SIZE, Double.NEGATIVE_INFINITY),
        Doubles.filled(SIZE, Double.POSITIVE_INFINITY));
  }
}
