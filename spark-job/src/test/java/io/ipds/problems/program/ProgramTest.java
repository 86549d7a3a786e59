package io.ipds.problems.program;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.engine.ExecutorShards;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.LoadedConstraints;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.problems.program.model.Variables;
import io.ipds.problems.program.read.MpsFile;
import io.ipds.solver.Progress;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import io.ipds.testing.TestSpark;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProgramTest {
  private static final double INFINITY = Double.POSITIVE_INFINITY;

  /** A random program built around a point that meets its optimality conditions. */
  private record Planted(Variables variables, List<ProgramRow> rows, double[] x) {
    static Planted draw(Random random, int count, boolean curved) {
      int size = 2 + random.nextInt(12);
      double[] x = Doubles.of(size, j -> random.nextGaussian());
      Triplets q = new Triplets();
      for (int j = 0; j < size; j++) {
        q.add(j, j, 2.1 + random.nextDouble());
        if (j > 0) {
          q.add(j, j - 1, 1);
        }
      }
      double[] c = new double[size];
      q.addTimes(c, -1, x);
      List<ProgramRow> rows = new ArrayList<>();
      double[] a = new double[size];
      for (int i = 0; i < count; i++) {
        // A row is new, a copy of the last, or close to dependent on it.
        double[] before = a;
        int kind = i == 0 ? 0 : random.nextInt(5);
        a =
            Doubles.of(
                size,
                j ->
                    kind == 3
                        ? before[j]
                        : kind == 4 ? 2 * before[j] + (j == 0 ? 1 : 0) : random.nextGaussian());
        rows.add(
            row(
                random,
                i,
                Doubles.times(Math.pow(10, random.nextInt(13) - 6) / Doubles.norm(a), a),
                x,
                c,
                curved,
                i < 2 * size));
      }
      List<String> names = IntStream.range(0, size).mapToObj(j -> "x" + j).toList();
      return new Planted(
          new Variables(
              names,
              c,
              q,
              0,
              Doubles.of(size, j -> j == 0 ? x[j] : -INFINITY),
              Doubles.filled(size, 10)),
          rows,
          x);
    }

    /** An active row has a multiplier, or is degenerate and has none. */
    private static ProgramRow row(
        Random random, int i, double[] a, double[] x, double[] c, boolean curved, boolean active) {
      double scale = Doubles.norm(a);
      Triplets p = new Triplets();
      if (curved && i % 3 == 1) {
        p.add(i % x.length, i % x.length, scale);
      }
      PreciseSum curvedPart = new PreciseSum();
      p.addHalfForm(curvedPart, x);
      double value = Doubles.dot(a, x) + curvedPart.value();
      double multiplier =
          active && i < x.length && random.nextBoolean() ? random.nextDouble() / scale : 0;
      Doubles.add(c, -multiplier, a);
      p.addTimes(c, -multiplier, x);
      double lower =
          p.count() > 0 || random.nextInt(3) > 0 ? -INFINITY : i < 2 ? value : value - scale;
      return new ProgramRow(
          i,
          "",
          IntStream.range(0, x.length).toArray(),
          a,
          p,
          lower,
          value + (active ? 0 : scale * random.nextDouble()));
    }
  }

  static SolveResult solve(Variables variables, List<ProgramRow> rows, Settings settings) {
    try (LoadedConstraints constraints =
        LoadedConstraints.load(
            new MpsFile(variables, rows, false, "", List.of())
                .blocks(TestSpark.SPARK, OptionalInt.of(2), Settings.Placement.AUTO),
            settings.placement())) {
      return ProgramSolver.solve(
              new Program(variables, () -> constraints),
              SolveContext.start(settings),
              Optional.empty())
          .result();
    }
  }

  @Test
  void aMultiplierBelongsToItsRowOfTheInputHoweverTheBlocksAreDealt() {
    int count = 50;
    Planted planted = Planted.draw(new Random(1), count, false);
    List<RowBlock> blocks =
        IntStream.range(0, count / 10)
            .mapToObj(k -> new RowBlock(planted.rows().subList(10 * k, 10 * k + 10)))
            .toList();
    try (LoadedConstraints constraints =
        LoadedConstraints.load(
            new ExecutorShards<>(
                ExecutorShards.repartition(TestSpark.CONTEXT.parallelize(blocks, 1), 2)),
            Settings.Placement.EXECUTORS)) {
      RowOracles oracles =
          new RowOracles(
              new Program(planted.variables(), () -> constraints),
              SolveContext.start(Settings.defaults()));
      RowOracles.Values values = oracles.values(planted.x());
      for (int i = 0; i < count; i += 7) {
        double[] lambda = new double[count];
        lambda[i] = 1;
        assertEquals(oracles.rowsWith(lambda).get(0).id(), values.ids()[i]);
        assertEquals(1, Doubles.norm(planted.rows().get(i).value()) / values.norms()[i], 1e-9);
      }
    }
  }

  @Test
  void plantedOptimaAreFoundAndNoBoundEverExceedsThem() {
    for (int seed = 0; seed < 150; seed++) {
      Random random = new Random(seed);
      Planted planted =
          Planted.draw(random, seed % 10 == 0 ? 5000 : 1 + random.nextInt(60), seed % 3 == 0);
      SolveResult result =
          solve(
              planted.variables(),
              planted.rows(),
              Settings.defaults()
                  .withPlacement(
                      seed % 20 == 0 ? Settings.Placement.EXECUTORS : Settings.Placement.DRIVER));
      double optimum = planted.variables().objective(planted.x()).value();
      assertEquals(Status.OPTIMAL, result.status(), "seed " + seed);
      assertArrayEquals(planted.x(), result.answer().x(), 3e-3, "seed " + seed);
      for (Progress step : result.trace()) {
        assertTrue(
            step.lowerBound() <= optimum + 1e-11 * (1 + Math.abs(optimum)),
            "seed " + seed + ": " + step);
      }
    }
  }

  /**
   * By Chebyshev's theorem, the largest leading coefficient of a polynomial of degree d that stays
   * within 1 on [0, 1] is 2^(2d - 1). The grid holds the points where that polynomial touches.
   */
  @Test
  void aFineGridOfNearlyParallelRowsTakesAFewPasses() {
    int degree = 8;
    int[] index = IntStream.rangeClosed(0, degree).toArray();
    List<ProgramRow> rows = new ArrayList<>();
    for (int i = 0; i <= 48_000; i++) {
      double t = (1 - Math.cos(Math.PI * i / 48_000)) / 2;
      rows.add(
          new ProgramRow(
              i, "", index, Doubles.of(degree + 1, j -> Math.pow(t, j)), new Triplets(), -1, 1));
    }
    Triplets q = new Triplets();
    Arrays.stream(index).forEach(j -> q.add(j, j, 1e-8));
    SolveResult result =
        solve(
            new Variables(
                Arrays.stream(index).mapToObj(j -> "x" + j).toList(),
                Doubles.of(degree + 1, j -> j == degree ? -1 : 0),
                q,
                0,
                Doubles.filled(degree + 1, -INFINITY),
                Doubles.filled(degree + 1, INFINITY)),
            rows,
            Settings.defaults().withMaxPasses(10));
    assertEquals(Status.OPTIMAL, result.status());
    assertEquals(1 << 15, result.answer().x()[degree], 0.1);
  }

  @Test
  void aContradictionAmongManyRowsIsProvedAndNamed() {
    for (int seed = 0; seed < 30; seed++) {
      Planted planted = Planted.draw(new Random(seed), seed % 10 == 0 ? 3000 : 40, seed % 2 == 0);
      List<ProgramRow> rows = new ArrayList<>(planted.rows());
      ProgramRow first = rows.get(0);
      rows.add(
          new ProgramRow(
              rows.size(),
              "opposed",
              first.index(),
              first.value(),
              new Triplets(),
              first.upper() + 1e-3 * Doubles.norm(first.value()) + 1e-6,
              INFINITY));
      SolveResult result = solve(planted.variables(), rows, Settings.defaults());
      assertEquals(Status.INFEASIBLE, result.status(), "seed " + seed);
      assertTrue(
          result.conflict().orElseThrow().names().stream()
              .anyMatch(name -> name.startsWith("opposed >= ")),
          "seed " + seed);
    }
  }

  private static SolveResult solvePlane(double[]... rows) {
    Triplets identity = new Triplets();
    identity.add(0, 0, 1);
    identity.add(1, 1, 1);
    return solve(
        new Variables(
            List.of("x", "y"),
            new double[] {1, 0},
            identity,
            0,
            Doubles.filled(2, -INFINITY),
            Doubles.filled(2, INFINITY)),
        IntStream.range(0, rows.length)
            .mapToObj(
                i ->
                    new ProgramRow(
                        i,
                        "",
                        new int[] {0, 1},
                        Arrays.copyOf(rows[i], 2),
                        new Triplets(),
                        rows[i][2],
                        rows[i][3]))
            .toList(),
        Settings.defaults());
  }

  @Test
  void smallConflictsAreProved() {
    assertEquals(
        List.of("row 1 <= 0.0", "row 2 >= 1.0E-4"),
        solvePlane(new double[] {1, 0, -INFINITY, 0}, new double[] {1, 0, 1e-4, INFINITY})
            .conflict()
            .orElseThrow()
            .names());
    assertEquals(Status.INFEASIBLE, solvePlane(new double[] {1, 1, 2, 1}).status());
    assertEquals(Status.INFEASIBLE, solvePlane(new double[] {0, 0, 1, INFINITY}).status());
  }

  @Test
  void rowsThatDifferOnlyInTheSignOfTheirBoundsAreNotCopies() {
    assertEquals(
        Status.INFEASIBLE,
        solvePlane(new double[] {1, 1, 1, 1}, new double[] {1, 1, -1, -1}).status());
  }

  @Test
  void answersThatLieVeryFarAwayAreNotCalledInfeasible() {
    assertEquals(
        0.5e14,
        solvePlane(new double[] {1, 1e-7, 1, INFINITY}, new double[] {1, 0, -INFINITY, 0})
            .lowerBound(),
        1e9);
    assertEquals(
        Status.OPTIMAL,
        solvePlane(new double[] {1, -1, 1, INFINITY}, new double[] {1, -1 - 1e-6, -INFINITY, 0})
            .status());
  }

  @Test
  void thePaperScheduleSolvesAProgramToo() {
    Triplets q = new Triplets();
    q.add(0, 0, 1);
    SolveResult result =
        solve(
            new Variables(
                List.of("x"),
                new double[1],
                q,
                0,
                new double[] {-INFINITY},
                new double[] {INFINITY}),
            List.of(
                new ProgramRow(
                    0, "", new int[] {0}, new double[] {1}, new Triplets(), 2, INFINITY)),
            Settings.defaults().withSchedule(Settings.Rule.PAPER).withTolerance(1e-4));
    assertEquals(Status.OPTIMAL, result.status());
    assertEquals(2, result.lowerBound(), 1e-3);
  }

  @ParameterizedTest
  @CsvSource({
    "PAPER,DETERMINISTIC,DRIVER,1e-2",
    "PAPER,RANDOMIZED,DRIVER,1e-2",
    "ADAPTIVE,RANDOMIZED,DRIVER,1e-6",
    "ADAPTIVE,RANDOMIZED,EXECUTORS,1e-2"
  })
  void thePapersAlgorithmsRunOnAllRows(
      Settings.Rule rule, Settings.Method method, Settings.Placement placement, double tolerance) {
    Planted planted = Planted.draw(new Random(4), 12, rule == Settings.Rule.ADAPTIVE);
    SolveResult result =
        solve(
            planted.variables(),
            planted.rows(),
            Settings.defaults()
                .withSchedule(rule)
                .withMethod(method)
                .withPlacement(placement)
                .withTolerance(tolerance)
                .withStripes(3)
                .withMaxPasses(15_000));
    double optimum = planted.variables().objective(planted.x()).value();
    assertEquals(Status.OPTIMAL, result.status());
    assertTrue(result.lowerBound() <= optimum + 1e-11);
    assertEquals(optimum, result.answer().objective(), 5 * tolerance * Math.abs(optimum));
    assertTrue(result.cost().fullSteps() > 0);
    assertEquals(rule == Settings.Rule.PAPER, result.cost().restarts() == 0);
    assertEquals(
        placement == Settings.Placement.EXECUTORS, result.cost().rounds() > result.cost().passes());
  }
}
