package io.ipds.prox;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Test;

class ProxTest {
  private static final int SIZE = 6;
  private final Random random = new Random(1);

  private double[] gaussian(double scale) {
    return Doubles.of(SIZE, j -> scale * random.nextGaussian());
  }

  private static List<Domain> domains() {
    return List.of(
        Domain.all(SIZE),
        Domain.orthant(SIZE),
        Domain.box(SIZE, -0.5, 1),
        Domain.ball(Doubles.filled(SIZE, 0.3), 1),
        Domain.simplex(SIZE),
        Domain.cappedSimplex(SIZE, 0.25));
  }

  /** A minimiser u of a strongly convex function beats every other point v by its modulus. */
  @Test
  void everyProxMeetsItsOptimalityCondition() {
    for (Domain domain : domains()) {
      for (Penalty penalty : List.of(Penalty.none(), Penalty.l1(0.4), Penalty.elasticNet(0.4, 2))) {
        Distance distance = Distance.weighted(Doubles.of(SIZE, j -> 0.1 + 3 * random.nextDouble()));
        for (int trial = 0; trial < 20; trial++) {
          assertMinimises(
              new PenalizedDomain(domain, penalty, distance), gaussian(2), 0.7, gaussian(1));
        }
      }
    }
  }

  @Test
  void theEntropyStepMeetsItsOptimalityCondition() {
    for (Domain domain : List.of(Domain.simplex(SIZE), Domain.cappedSimplex(SIZE, 0.25))) {
      for (int trial = 0; trial < 20; trial++) {
        assertMinimises(
            new PenalizedDomain(domain, Penalty.none(), Distance.entropy()),
            gaussian(2),
            0.7,
            Doubles.mix(0.9, domain.project(gaussian(1)), Doubles.filled(SIZE, 1.0 / SIZE)));
      }
    }
  }

  private void assertMinimises(
      PenalizedDomain term, double[] slope, double weight, double[] centre) {
    ToDoubleFunction<double[]> value =
        u -> term.value(u) + Doubles.dot(slope, u) + weight * term.between(u, centre);
    double[] u = term.step(slope, weight, centre);
    assertArrayEquals(u, term.domain().project(u), 1e-12);
    for (int other = 0; other < 60; other++) {
      double[] v = term.domain().project(Doubles.plus(u, Math.pow(10, -(other % 4)), gaussian(1)));
      assertTrue(
          value.applyAsDouble(v) - value.applyAsDouble(u) >= weight * term.between(v, u) - 1e-10,
          term.toString());
    }
  }

  @Test
  void projectionsMatchClosedForms() {
    assertArrayEquals(
        new double[] {0.6, 0.8}, Domain.ball(new double[2], 1).project(new double[] {3, 4}), 1e-14);
    assertArrayEquals(
        new double[] {0.75, 0.25, 0}, Domain.simplex(3).project(new double[] {1, 0.5, -1}), 1e-14);
    assertArrayEquals(
        new double[] {0.6, 0.4, 0},
        Domain.cappedSimplex(3, 0.6).project(new double[] {1, 0.5, -1}),
        1e-14);
    assertArrayEquals(new double[] {0, 2}, Domain.orthant(2).project(new double[] {-1, 2}));
  }

  @Test
  void theLeastOfALinearFunctionIsTightAndNeverTooHigh() {
    for (int trial = 0; trial < 50; trial++) {
      double[] slope = gaussian(Math.pow(10, trial % 7 - 3));
      double[] centre = Domain.simplex(SIZE).project(gaussian(1));
      double exact = Arrays.stream(slope).min().orElseThrow() - Doubles.dot(slope, centre);
      double bound =
          new PenalizedDomain(Domain.simplex(SIZE), Penalty.none())
              .minOfQuadraticModel(slope, 0, 0, centre)
              .value();
      assertTrue(bound <= exact + 1e-14 * Doubles.norm(slope));
      assertEquals(exact, bound, 1e-8 * Doubles.norm(slope));
    }
  }

  @Test
  void emptySetsAndUnfitDistancesAreRefused() {
    assertThrows(IllegalArgumentException.class, () -> Domain.cappedSimplex(3, 0.2));
    assertThrows(IllegalArgumentException.class, () -> Domain.box(2, 1, 0));
    assertThrows(
        IllegalArgumentException.class,
        () ->
            Distance.entropy()
                .step(Domain.all(1), Penalty.none(), new double[1], 1, new double[1]));
  }
}
