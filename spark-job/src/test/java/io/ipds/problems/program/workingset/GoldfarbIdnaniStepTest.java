package io.ipds.problems.program.workingset;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.inner.DualStep;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * From a centre of 0, one step solves: minimise c.x + |x|^2 / 2, with a.x at most b for each row.
 */
class GoldfarbIdnaniStepTest {
  private static final int SIZE = 6;

  private static GoldfarbIdnaniStep.Outcome search(double[] c, double[][] a, double[] b) {
    Triplets identity = new Triplets();
    IntStream.range(0, SIZE).forEach(j -> identity.add(j, j, 1));
    Variables variables =
        new Variables(
            Collections.nCopies(SIZE, "x"),
            c,
            identity,
            0,
            Doubles.filled(SIZE, Double.NEGATIVE_INFINITY),
            Doubles.filled(SIZE, Double.POSITIVE_INFINITY));
    List<RowSide> sides =
        IntStream.range(0, b.length)
            .mapToObj(
                i ->
                    new ProgramRow(
                        i,
                        "",
                        IntStream.range(0, SIZE).toArray(),
                        a[i],
                        new Triplets(),
                        Double.NEGATIVE_INFINITY,
                        b[i]))
            .flatMap(RowSide::of)
            .toList();
    KktSystems systems = new KktSystems(variables, sides);
    double[] none = new double[b.length];
    double[] x = Doubles.times(-1, c);
    ImplicitDualHessian hessian =
        (ImplicitDualHessian) systems.dualHessian(x, systems.curvature(none), 0);
    return hessian
        .activeSetSearch(
            new DualStep(hessian, none, 0, new boolean[b.length]),
            Doubles.of(b.length, i -> Doubles.dot(a[i], x) - b[i]))
        .search(Doubles.filled(b.length, 1e-13), () -> false);
  }

  private static double[][] rows(Random random) {
    return IntStream.range(0, 40)
        .mapToObj(i -> Doubles.of(SIZE, j -> random.nextGaussian()))
        .toArray(double[][]::new);
  }

  private static double[] combination(double[][] a, double[] weights) {
    return Doubles.of(SIZE, j -> Doubles.dot(weights, Doubles.of(a.length, i -> a[i][j])));
  }

  @Test
  void itFindsPlantedMultipliers() {
    Random random = new Random(1);
    for (int draw = 0; draw < 50; draw++) {
      double[][] a = rows(random);
      double[] x = Doubles.of(SIZE, j -> random.nextGaussian());
      int binding = random.nextInt(SIZE + 1);
      double[] lambda = Doubles.of(a.length, i -> i < binding ? random.nextDouble(0.1, 5) : 0);
      double[] b =
          Doubles.of(
              a.length, i -> Doubles.dot(a[i], x) + (i < binding ? 0 : random.nextDouble(0.01, 1)));
      double[] c = Doubles.times(-1, Doubles.plus(x, 1, combination(a, lambda)));
      assertArrayEquals(
          lambda,
          assertInstanceOf(GoldfarbIdnaniStep.Solved.class, search(c, a, b)).lambda(),
          1e-8);
    }
  }

  @Test
  void rowsThatConflictGiveFarkasMultipliers() {
    double[][] a = rows(new Random(2));
    a[2] = Doubles.times(-1, Doubles.plus(a[0], 1, a[1]));
    double[] b = Doubles.of(a.length, i -> i < 3 ? -1 : 100);
    double[] y =
        assertInstanceOf(GoldfarbIdnaniStep.ConflictDirection.class, search(new double[SIZE], a, b))
            .direction();
    assertArrayEquals(Doubles.of(a.length, i -> i < 3 ? 1 : 0), y, 1e-10);
  }
}
