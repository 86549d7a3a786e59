package io.ipds.linalg;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SparseLdlTest {
  private final Random random = new Random(2);

  @Test
  void solvesQuasiDefiniteSystems() {
    for (int trial = 0; trial < 40; trial++) {
      int size = 2 + random.nextInt(150);
      int positives = 1 + random.nextInt(size - 1);
      Triplets matrix = new Triplets();
      for (int i = 0; i < size; i++) {
        matrix.add(i, i, i < positives ? 1 + random.nextDouble() : -0.1);
      }
      for (int k = 0; k < size * (1 + trial % 4); k++) {
        matrix.add(
            positives + random.nextInt(size - positives),
            random.nextInt(positives),
            random.nextGaussian());
      }
      double[] x = Doubles.of(size, i -> random.nextGaussian());
      double[] b = new double[size];
      matrix.addTimes(b, 1, x);
      assertArrayEquals(
          x, new SparseLdl(size, matrix).factor(matrix.values(), positives).solve(b), 1e-9);
    }
  }

  @Test
  void theOrderingKeepsAGridSparse() {
    int side = 40;
    Triplets grid = new Triplets();
    for (int i = 0; i < side * side; i++) {
      if (i % side > 0) {
        grid.add(i, i - 1, -1);
      }
      if (i >= side) {
        grid.add(i, i - side, -1);
      }
    }
    List<Set<Integer>> graph =
        Stream.<Set<Integer>>generate(HashSet::new).limit((long) side * side).toList();
    for (int k = 0; k < grid.count(); k++) {
      graph.get(grid.row(k)).add(grid.column(k));
      graph.get(grid.column(k)).add(grid.row(k));
    }
    long fill = 0;
    for (int node : MinimumDegree.order(side * side, grid)) {
      fill += graph.get(node).size();
      for (int other : graph.get(node)) {
        graph.get(other).addAll(graph.get(node));
        graph.get(other).removeAll(List.of(other, node));
      }
    }
    assertTrue(
        fill < side * side * side / 2, "the natural order fills side^3, and this one " + fill);
  }

  @Test
  void theProvedModulusIsNeverAboveTheLeastEigenvalue() {
    for (int trial = 0; trial < 60; trial++) {
      int size = 12;
      double[][] factor = new double[size - 1][];
      Arrays.setAll(factor, k -> Doubles.of(size, j -> random.nextGaussian()));
      double ridge = trial % 3 == 0 ? 0 : Math.pow(10, 2 - random.nextInt(10));
      double[] dense =
          Doubles.of(
              size * size,
              at ->
                  Arrays.stream(factor).mapToDouble(u -> u[at / size] * u[at % size]).sum()
                      + (at % (size + 1) == 0 ? ridge : 0));
      Triplets matrix = new Triplets();
      IntStream.range(0, size * size)
          .filter(at -> at % size <= at / size)
          .forEach(at -> matrix.add(at / size, at % size, dense[at]));
      double least =
          Eigen.of(
                  Doubles.of(
                      size * size,
                      at ->
                          dense[at]
                              / Math.sqrt(
                                  dense[at / size * (size + 1)] * dense[at % size * (size + 1)])),
                  size)
              .values()[0];
      double proved = Definiteness.relativeModulus(size, matrix);
      assertTrue(
          ridge == 0 ? proved == 0 : proved <= least && proved > least / 101,
          proved + " against " + least);
      assertTrue(Definiteness.isSemidefinite(size, matrix));
      for (int j = 0; j < size; j++) {
        matrix.add(j, j, -ridge - 1e-6);
      }
      assertFalse(Definiteness.isSemidefinite(size, matrix));
    }
  }

  /** B B' is semidefinite exactly, since B has whole numbers. A shift of it is not. */
  @Test
  void theFloorOfASingularMatrixIsNearZeroAndAnIndefiniteOneHasNone() {
    Random random = new Random(1);
    for (int size : new int[] {5, 150}) {
      double[][] b = new double[size][];
      Arrays.setAll(b, i -> Doubles.of(size / 2, k -> random.nextInt(1, 20)));
      Triplets matrix = new Triplets();
      for (int i = 0; i < size; i++) {
        for (int j = 0; j <= i; j++) {
          matrix.add(i, j, Doubles.dot(b[i], b[j]));
        }
      }
      matrix.add(size + 1, size + 1, 4);
      double[] floor = Definiteness.diagonalFloor(size + 2, matrix).orElseThrow();
      assertTrue(floor[0] < 0 && floor[0] > -1e-10 * Doubles.dot(b[0], b[0]));
      assertArrayEquals(new double[] {0, 4}, Arrays.copyOfRange(floor, size, size + 2), 1e-12);
      IntStream.range(0, size).forEach(i -> matrix.add(i, i, -0.01));
      assertTrue(Definiteness.diagonalFloor(size + 2, matrix).isEmpty());
    }
  }

  @Test
  void aFactorThatFillsInSolvesItsSystem() {
    Random random = new Random(2);
    int size = 1500;
    Triplets matrix = new Triplets();
    for (int i = 0; i < size; i++) {
      matrix.add(i, i, i < 1000 ? 30 : -30);
      for (int k = 0; k < 6 && i > 0; k++) {
        matrix.add(i, random.nextInt(i), random.nextGaussian());
      }
    }
    double[] x = Doubles.of(size, j -> random.nextGaussian());
    double[] b = new double[size];
    matrix.addTimes(b, 1, x);
    assertArrayEquals(x, new SparseLdl(size, matrix).factor(matrix.values(), 1000).solve(b), 1e-11);
  }
}
