package io.ipds.problems.learning.rates.search;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.testing.MixedRows;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Test;

class RatePassTest {
  private static final LearningSpec SPEC =
      MixedRows.spec("type = mean", "type = rate-gap, rate = recall, by = [side], at-most = 0.1");
  private static final double WIDTH = 0.3;
  private static final double[] X = MixedRows.point();

  private static RateOracle.Reading read(TrainingSet data) {
    LearningProblem problem = LearningProblem.of(data, SPEC);
    return new RateOracle(problem, new Budget(Settings.defaults()))
        .read(
            new Snapshot(X, new double[] {1}),
            new RateOracle.Smoothing(1, WIDTH),
            new RatePass.Curvature(new double[2 * data.groups().count()], 0, 0, 0, 0),
            false);
  }

  private static double[] differences(ToDoubleFunction<double[]> function) {
    return Doubles.of(
        X.length,
        j -> {
          double[] step = new double[X.length];
          step[j] = 1e-5;
          return (function.applyAsDouble(Doubles.plus(X, 1, step))
                  - function.applyAsDouble(Doubles.minus(X, step)))
              / 2e-5;
        });
  }

  @Test
  void countsSmoothedRatesAndTheirGradientsAreThoseOfPlainSums() {
    MixedRows rows = new MixedRows(400);
    TrainingSet data = rows.view(SPEC);
    RateOracle.Reading at = read(data);

    for (int side = 0; side < 2; side++) {
      int own = side;
      IntPredicate positives = i -> rows.side[i] == own && rows.label[i] > 0;
      ToDoubleFunction<double[]> recall =
          x -> rows.mean(positives, i -> 1 / (1 + Math.exp(-rows.score(i, x) / WIDTH)));
      RateCell cell = at.sums().cell(1 + side, true);
      assertEquals(
          recall.applyAsDouble(X), Rate.RECALL.of(at.sums().confusion(1 + side, true)), 1e-6);
      assertArrayEquals(
          differences(recall),
          Doubles.times(1 / cell.weight(), cell.gradient(data.scaling())),
          1e-5);
      double[][] byBin = at.sums().confusions(1 + side);
      for (int bin = 1; bin < ScoreBins.COUNT; bin++) {
        double threshold = ScoreBins.edge(bin);
        assertEquals(
            rows.mean(positives, i -> rows.score(i, X) > threshold ? 1 : 0),
            Rate.RECALL.of(byBin[bin]),
            1e-12);
      }
    }
    ToDoubleFunction<double[]> variance =
        x ->
            rows.mean(i -> true, i -> Math.pow(rows.score(i, x), 2))
                - Math.pow(rows.mean(i -> true, i -> rows.score(i, x)), 2);
    assertEquals(Math.sqrt(variance.applyAsDouble(X)), at.sums().deviation(), 1e-9);
    assertArrayEquals(
        differences(variance),
        Doubles.times(2, at.sums().covariances(data.scaling(), at.meanFeatures())),
        1e-6);
  }

  @Test
  void thePricedSlopesLeadFromTheSmoothedCostToTheLogisticOne() {
    MixedRows rows = new MixedRows(400);
    TrainingSet data = rows.view(SPEC);
    double[] costs = new double[2 * data.groups().count()];
    costs[RateCell.number(0, false)] = 1;
    costs[RateCell.number(0, true)] = -1;
    costs[RateCell.number(1, true)] = 1.5;
    RateSums sums =
        new RateOracle(LearningProblem.of(data, SPEC), new Budget(Settings.defaults()))
            .read(
                new Snapshot(X, new double[] {1}),
                new RateOracle.Smoothing(1, WIDTH),
                new RatePass.Curvature(costs, 0, 0, 0, 0.5),
                false)
            .sums();

    ToDoubleFunction<double[]> difference =
        x ->
            rows.mean(
                i -> true,
                i -> {
                  double cost = rows.label[i] <= 0 ? 1 : rows.side[i] == 0 ? 0.5 : -1;
                  double score = rows.score(i, x);
                  return Math.abs(cost) / 2 * Math.log1p(Math.exp(Math.signum(cost) * score))
                      - cost / (1 + Math.exp(-score / WIDTH));
                });
    assertArrayEquals(
        differences(difference), data.scaling().gradient(sums.pricedSlopes, 1 / sums.weight), 1e-5);
  }

  @Test
  void aSampleEstimatesEachCellsWeight() {
    TrainingSet data = new MixedRows(4000).view(SPEC);
    RateSums all = read(data).sums();
    double[] shares = new double[2];
    double rows = 0;
    for (int seed = 0; seed < 40; seed++) {
      try (TrainingSet sample = RateSample.of(data, all, 400, seed)) {
        RateSums drawn = read(sample).sums();
        rows += drawn.convex().rows() / 40.0;
        for (int side = 0; side < 2; side++) {
          shares[side] +=
              drawn.cell(1 + side, true).weight() / all.cell(1 + side, true).weight() / 40;
        }
      }
    }
    assertEquals(400, rows, 20);
    assertArrayEquals(new double[] {1, 1}, shares, 0.06);
  }
}
