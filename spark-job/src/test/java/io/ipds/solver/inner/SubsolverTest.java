package io.ipds.solver.inner;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.prox.L1Box;
import io.ipds.solver.IterationCounts;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** A lasso with a diagonal design, whose minimiser is a soft threshold. */
class SubsolverTest {
  private static final int SIZE = 8;
  private static final double MU = 0.1;
  private static final double[] CURVATURE = Doubles.of(SIZE, j -> 1 + 3.0 * j);
  private static final double[] TARGET = Doubles.of(SIZE, j -> Math.sin(1 + j));
  private static final L1Box G =
      new L1Box(Doubles.filled(SIZE, 1.5), Doubles.filled(SIZE, -0.6), Doubles.filled(SIZE, 5));
  private static final double[] ANSWER =
      Doubles.of(
          SIZE,
          j ->
              Math.max(
                  -0.6,
                  Math.signum(TARGET[j])
                      * Math.max(0, CURVATURE[j] * Math.abs(TARGET[j]) - 1.5)
                      / (CURVATURE[j] + MU)));
  private int gradients;
  private int draws;

  private Tangent at(double[] u) {
    gradients++;
    double[] gradient = Doubles.of(SIZE, j -> CURVATURE[j] * (u[j] - TARGET[j]));
    return new Tangent.Plain(u, Doubles.dot(gradient, Doubles.minus(u, TARGET)) / 2, gradient);
  }

  private void solve(Subsolver subsolver, boolean known) {
    Stripes stripes =
        new Stripes() {
          @Override
          public int count() {
            return SIZE;
          }

          @Override
          public double[] gradient(int i, double[] u) {
            draws++;
            return Doubles.of(SIZE, j -> j == i ? CURVATURE[j] * (u[j] - TARGET[j]) : 0);
          }

          @Override
          public Optional<double[]> smoothness() {
            return Optional.of(CURVATURE).filter(all -> known);
          }
        };
    Subproblem<Tangent> problem =
        new Subproblem<>(this::at, stripes, G.term(), MU, new double[SIZE])
            .withConstants(known ? OptionalDouble.of(22) : OptionalDouble.empty(), 2);
    Solution<Tangent> solution =
        subsolver.minimize(
            problem,
            at(new double[SIZE]),
            new StopCondition(1e-12, Double.NEGATIVE_INFINITY, () -> false));
    assertArrayEquals(ANSWER, solution.at().point(), 1e-5);
    assertEquals(problem.value(at(ANSWER)), solution.value(), 1e-10);
  }

  @Test
  void apgStaysWithinItsAPrioriCount() {
    solve(new Apg(), true);
    assertTrue(gradients <= 2 * IterationCounts.apg(22, MU, 2, 1e-12), "gradients: " + gradients);
  }

  @Test
  void rpdStaysWithinItsAPrioriCount() {
    solve(new Rpd(new SplittableRandom(1)), true);
    assertTrue(
        draws <= SIZE + IterationCounts.rpd(SIZE, Doubles.sum(CURVATURE), MU, 2, 1e-12),
        "draws: " + draws);
  }

  @Test
  void everySubsolverWorksWithoutConstants() {
    solve(new Apg(), false);
    solve(new Rpd(new SplittableRandom(1)), false);
    solve(new QuasiNewton(G), false);
    solve(new PreconditionedRpd(new QuasiNewton(G), new SplittableRandom(1)), false);
  }
}
