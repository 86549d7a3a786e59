package io.ipds.problems.custom;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Domain;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import io.ipds.testing.TestSpark;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SampledProblemTest {
  /** a.x - 1 <= 0. */
  private record Budget(double[] a) implements Constraint {
    @Override
    public double value(double[] x) {
      return Doubles.dot(a, x) - 1;
    }

    @Override
    public void addGradient(double[] x, double factor, double[] sum) {
      Doubles.add(sum, factor, a);
    }
  }

  /** E[a] = (1, 1), so the point nearest to (2, 2) is (0.5, 0.5), at a cost of 2.25. */
  private static SampledProblem budget() {
    Sampler<Constraint> sampler =
        random -> new Budget(new double[] {2 * random.nextDouble(), 2 * random.nextDouble()});
    return SampledProblem.constrained(
        TestSpark.CONTEXT,
        Objective.ridge(1, new double[] {2, 2}),
        Domain.box(2, -5, 5),
        List.of(sampler));
  }

  @ParameterizedTest
  @EnumSource(SampledProblem.Approach.class)
  void theIntervalHoldsTheOptimumUnderAnExpectationConstraint(SampledProblem.Approach approach) {
    int covered = 0;
    for (int seed = 0; seed < 10; seed++) {
      Result result =
          budget()
              .withApproach(approach)
              .withSamples(40_000)
              .solve(Settings.defaults().withSeed(seed));
      Result.Confidence interval = result.confidence().orElseThrow();
      assertEquals(Status.SAMPLED, result.status());
      assertEquals(Double.NEGATIVE_INFINITY, result.lowerBound());
      assertArrayEquals(new double[] {0.5, 0.5}, result.x(), 0.05);
      assertTrue(interval.high() - interval.low() < 0.1, interval.toString());
      covered += interval.low() <= 2.25 && 2.25 <= interval.high() ? 1 : 0;
    }
    assertTrue(covered >= 8, covered + " of 10");
  }

  @ParameterizedTest
  @EnumSource(SampledProblem.Approach.class)
  void aSampledSaddleApproachesItsPopulationsSolution(SampledProblem.Approach approach) {
    Game population = Game.draw(50);
    List<Game.Piece> pieces = population.pieces();
    SampledProblem problem =
        SampledProblem.saddle(
            TestSpark.CONTEXT,
            Game.F,
            Game.X,
            Game.LAMBDA,
            random -> pieces.get(random.nextInt(pieces.size())));
    Result result = problem.withApproach(approach).withSamples(100_000).solve(Settings.defaults());
    double optimum = population.primal(population.solution(), 0);
    assertArrayEquals(population.solution(), result.x(), 0.01);
    assertTrue(
        result.confidence().orElseThrow().low() <= optimum
            && optimum <= result.confidence().orElseThrow().high());
  }

  @Test
  void executorsDrawTheSameSamplesAsTheDriver() {
    Settings settings = Settings.defaults().withMaxIterations(2);
    Result remote =
        budget().withSamples(5000).solve(settings.withPlacement(Settings.Placement.EXECUTORS));
    assertTrue(remote.rounds() > 0);
    assertArrayEquals(budget().withSamples(5000).solve(settings).x(), remote.x());
  }
}
