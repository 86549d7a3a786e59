package io.ipds.problems.learning.rows;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Pieces;
import io.ipds.problems.learning.features.Spline;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The one-step kernels of a curve, against a column for each piece. */
class CurveKernelsTest {
  private static final int ROWS = 3000;
  private static final int PIECES = 150;
  private static final double FAR = 1e6;
  private static final Random RANDOM = new Random(1);
  private static final double[] KNOTS =
      Doubles.of(PIECES + 1, k -> FAR + Math.pow((k - 70) / 50.0, 3) + k * 1e-3);

  /** Some lie on knots, and some beyond the ends. */
  private static final double[] VALUES =
      Doubles.of(ROWS, i -> i <= PIECES ? KNOTS[i] : FAR + 2 * RANDOM.nextGaussian());

  private static final double[] WEIGHTS = Doubles.of(ROWS, i -> 0.1 + RANDOM.nextDouble());
  private static final double[] SLOPES = Doubles.of(PIECES, k -> RANDOM.nextGaussian());
  private static final double[] CENTRES =
      Doubles.of(PIECES, k -> (KNOTS[k] + 2 * KNOTS[k + 1]) / 3);

  private static double clipped(int i, int k) {
    return Math.min(Math.max(VALUES[i], KNOTS[k]), KNOTS[k + 1]);
  }

  @Test
  void scoresAndProductsAreThoseOfThePieces() {
    Pieces curve = new Pieces(VALUES, KNOTS);
    double[] scores = new double[ROWS];
    curve.addScores(SLOPES, CENTRES, 5, ROWS - 5, scores);
    IntStream.range(0, ROWS)
        .forEach(
            i ->
                assertEquals(
                    i < 5 || i >= ROWS - 5
                        ? 0
                        : Doubles.dot(SLOPES, Doubles.of(PIECES, k -> clipped(i, k) - CENTRES[k])),
                    scores[i],
                    1e-13));
    double[] products = curve.products(WEIGHTS, CENTRES, 5, ROWS - 5);
    IntStream.range(0, PIECES)
        .forEach(
            k ->
                assertEquals(
                    IntStream.range(5, ROWS - 5)
                        .mapToDouble(i -> WEIGHTS[i] * (clipped(i, k) - CENTRES[k]))
                        .sum(),
                    products[k],
                    1e-11));
  }

  @Test
  void momentsAreThoseOfThePieces() {
    Moments[] moments = Moments.ofPieces(new Pieces(VALUES, KNOTS), WEIGHTS);
    for (int k = 0; k < PIECES; k++) {
      int own = k;
      Moments plain = Moments.of(Doubles.of(ROWS, i -> clipped(i, own)), WEIGHTS);
      assertEquals(
          List.of(plain.count(), plain.min(), plain.max()),
          List.of(moments[k].count(), moments[k].min(), moments[k].max()));
      assertEquals(plain.mean(), moments[k].mean(), 2 * Math.ulp(FAR));
      assertEquals(plain.squares, moments[k].squares, 1e-12 * plain.squares);
    }
  }

  @Test
  void preciseScoresAreWithinTheirErrorOfTheExactOnes() {
    Inputs columns = new Inputs(List.of("x"), List.of(), List.of(), null, List.of());
    Inputs inputs =
        columns.with(List.of(new Spline("x", columns, Arrays.stream(KNOTS).boxed().toList())));
    double[] none = new double[0];
    Block block =
        new Block(
                new Block.Labels(new double[ROWS], none, none),
                new Block.Columns(
                    new NumericColumn[] {new NumericColumn(VALUES, none)},
                    new Block.Text[0],
                    new Block.Sparse(new int[0], new int[0], none)),
                new Block.Segments(new int[] {ROWS}, new int[1][0], new String[0][]),
                new Block.Text[0],
                new Block.Origin(0, 0, new char[ROWS], ROWS, 0, new String[0], false))
            .withTerms(inputs, new CellFill(new double[1], true));
    double intercept = -FAR * Doubles.sum(SLOPES);
    PreciseScores scores =
        new PreciseScores(
            new FeatureMap(inputs, List.of(), new BitSet()),
            Doubles.join(new double[] {intercept}, SLOPES),
            new double[PIECES]);
    scores.score(block);
    assertTrue(scores.error < 1e-18);
    for (int i = 0; i < ROWS; i += 7) {
      BigDecimal missed =
          new BigDecimal(intercept)
              .subtract(new BigDecimal(scores.high[i]))
              .subtract(new BigDecimal(scores.low[i]));
      for (int k = 0; k < PIECES; k++) {
        missed = missed.add(new BigDecimal(SLOPES[k]).multiply(new BigDecimal(clipped(i, k))));
      }
      assertEquals(0, missed.doubleValue(), scores.error);
    }
  }
}
