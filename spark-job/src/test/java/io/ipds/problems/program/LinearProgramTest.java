package io.ipds.problems.program;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.output.Json;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Programs whose objective is not strongly convex. */
class LinearProgramTest {
  private static final double INFINITY = Double.POSITIVE_INFINITY;

  /** Maximise 3x + 2y - z + 1. The answer is 12, at (3, 1, 0), where the price of cap is 2. */
  private static final String CPLEX =
      """
    \\ A comment
    Maximize
     obj: 3 x + 2 y - z
          + 1
    Subject To
     cap: x + y <= 4
     r2: -2 <= x - y + 0.5 z <= 5
     x + 3y >= 1e0
    Bounds
     0 <= x <= 3
     y free
    End
    """;

  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private Workspace.Outcome solveFile(String text, String... settings) {
    work.write("model", text);
    return work.solve("problem = program\ndata.path = model", settings);
  }

  static Stream<String> dialects() {
    return Stream.of(
        CPLEX,
        CPLEX.replace("\n", "\r\n"),
        "\\ pasted\u2028text\n" + CPLEX,
        "\\***** a banner *****\n" + CPLEX + "\n\\* closed *\\",
        "\\* PuLP *\\\nMaximize\nOBJ: 3 x + 2 y - z + __dummy\nSubject To\ncap: x + y <= 4\n_C1: x - y\n + 0.5 z <= 5\nBounds\n __dummy = 1\n x <= 3\n y free\nEnd",
        "\\ Model gurobi\nMaximize\n  3 v[0,a] + 2 y - z + Constant\nSubject To\n cap: v[0,a] + y <= 4\n q: [ y ^2 + z * z ] <= 9\nBounds\n v[0,a] <= 3\n -infinity <= y <= 1e+30\n Constant = 1\nEnd",
        "\\ File written by HiGHS .lp file handler\nmax\n obj: +3 x +2 y -1 z +1 + [ -4 z * z ]/2\nst\n cap: +1 x +1 y <= +4\nbounds\n x <= 3\n -inf <= y <= +inf\nbin\ngen\nsemi\nend");
  }

  @ParameterizedTest
  @MethodSource("dialects")
  void everyWritersLpFileIsRead(String text) {
    Workspace.Outcome solved = solveFile(text).optimal();
    assertEquals(12, solved.objective(), 1e-6);
    assertEquals(
        2, Json.numbersByName(solved.json("state.json").get("multipliers")).get("cap <="), 1e-6);
    work.verify(solved).optimal();
  }

  @Test
  void aFaultyLpFileIsRefusedWithItsLine() {
    solveFile(CPLEX.replace("End", "Generals\n x\nEnd")).refused("line 12: integer");
    solveFile(CPLEX.replace("End", "")).refused("the end of the file", "is whole");
    solveFile(CPLEX.replace("x + y <= 4", "x y <= 4")).refused("line 6", "found 'y'");
    solveFile(CPLEX.replace("r2", "cap")).refused("line 7", "named 'cap'");
    solveFile(CPLEX.replace("x + y <= 4", "[ x * y ] <= 4")).refused("line 6", "not convex");
  }

  @Test
  void anUnboundedProgramHasItsRayAndVerifyChecksThat() {
    Workspace.Outcome solved =
        solveFile(
            "Minimize\n obj: - x + w\nSubject To\n c: 0.1 x - 0.3 y = 1\n d: x - y + w >= 2\nEnd");
    assertEquals(3, solved.code(), solved.out());
    assertEquals("unbounded", solved.result().get("status").asText());
    work.verify(solved).optimal();
    Path ray = solved.folder().resolve("ray.csv");
    assertEquals(1 / 3.0, Double.parseDouble(work.read(ray).replaceFirst("(?s).*y,", "")), 1e-8);
    work.write(ray.toString(), "variable,value\nx,1\nw,0\ny,0.3\n");
    assertEquals(1, work.verify(solved).code());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "4e6 site + 3 make - 3.02 ship",
        "4e13 site + 3 make - 3.02 ship",
        "4e12 + 3 make - 3.02 ship",
        "4e6 site + 3 make - 3.0000002 ship"
      })
  void aLargeFixedCostHidesNoRay(String objective) {
    Workspace.Outcome solved =
        solveFile(
            "Minimize\n obj: "
                + objective
                + "\nSubject To\n stock: ship - make <= 0\n open: site >= 1\nEnd");
    assertEquals("unbounded", solved.result().get("status").asText());
    work.verify(solved).optimal();
  }

  @Test
  void aLargeFixedCostHidesNoFarOptimum() {
    Workspace.Outcome solved =
        solveFile(
            "Minimize\n obj: 4e10 + 3 make - 3.02 ship\nSubject To\n stock: ship - make <= 0\n room: 1e-9 make + spare <= 1000\nEnd");
    assertEquals(2e10, solved.optimal().objective(), 1e5);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hours: day + night <= 2000000\n d: day >= 1500001\n n: night >= 500000",
        "hours: day + night = 3000000\n all: day + night + idle = 2999999.5"
      })
  void aConflictWithinTheRowsTolerancesIsProvedAndCalledSmall(String rows) {
    Workspace.Outcome solved =
        solveFile("Maximize\n obj: idle\nSubject To\n " + rows + "\nBounds\n idle <= 1\nEnd");
    assertEquals("infeasible", solved.result().get("status").asText(), solved.out());
    assertTrue(solved.result().at("/conflict/constraints").toString().contains("hours"));
    assertTrue(solved.err().contains("conflict by less than their tolerances"), solved.err());
    work.verify(solved).optimal();
  }

  /** With y fixed, the row is x <= 7, where x^2 - 60 x is -371. */
  @ParameterizedTest
  @CsvSource({"0, 1e9", "0, 1e13", "1, 1e9"})
  void aFixedVariablesHugeCoefficientLoosensNothing(int y, double bigM) {
    for (String curvature : List.of("2 x^2", "2 x^2 + 2 y^2")) {
      Workspace.Outcome solved =
          solveFile(
              "Minimize\n obj: -60 x + [ "
                  + curvature
                  + " ] / 2\nSubject To\n link: x - "
                  + bigM
                  + " y <= "
                  + (7 - bigM * y)
                  + "\n empty: 0 x = 0\nBounds\n y = "
                  + y
                  + "\nEnd");
      assertEquals(-371 + (curvature.contains("y") ? y : 0), solved.optimal().objective(), 1e-3);
      work.verify(solved).optimal();
    }
  }

  @Test
  void aViolationThatOnlyAHugeCoefficientAllowsDrawsAWarning() {
    Workspace.Outcome solved =
        solveFile(
                "Minimize\n obj: -60 x + [ 2 x^2 + 2 y^2 ] / 2\nSubject To\n link: x - 1e14 y <= 0\n shut: y = 0\nEnd")
            .optimal();
    assertEquals(30, solved.result().get("maxViolation").asDouble(), 1e-3);
    assertTrue(solved.err().contains("the answer breaks link <= 0.0 by 30"), solved.err());
  }

  @Test
  void aBoundNeedsARadiusOnlyWhereNothingElseHoldsAVariable() {
    assertTrue(
        solveFile("Minimize\n obj: x + 2 y\nSubject To\n c: 3 x + y >= 1\nEnd")
            .optimal()
            .result()
            .get("radius")
            .isNull());
    Workspace.Outcome free =
        solveFile(
                "Minimize\n obj: x\nSubject To\n c: 3 x - y >= 700\n d: 7 x + y >= 300\nBounds\n x free\n y free\nEnd")
            .optimal();
    assertTrue(free.result().get("radius").asDouble() >= 100 * Math.hypot(100, 400), free.out());
    assertTrue(free.out().contains("within a radius"));
    Path result = free.folder().resolve("result.json");
    work.write(
        result.toString(),
        work.read(result).replaceFirst("\"radius\" : [^,]*", "\"radius\" : null"));
    assertEquals(1, work.verify(free).code());
  }

  /** Whole numbers make every sum exact, so the planted verdict is that of the doubles. */
  private record Planted(Variables variables, List<ProgramRow> rows, double[] x) {
    /** With a {@code ray}, no row is left along it, and the objective falls. */
    static Planted draw(Random random, int count, boolean withRay) {
      int size = 2 + random.nextInt(12);
      double[] x = Doubles.of(size, j -> random.nextInt(-5, 6));
      double[] ray = Doubles.of(size, j -> !withRay ? 0 : j == 0 ? 1 : random.nextInt(-2, 3));
      double[] c = new double[size];
      List<ProgramRow> rows = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        double[] a = Doubles.of(size, j -> random.nextInt(3) == 0 ? 0 : random.nextInt(-9, 10));
        boolean binds = i < 2 * size && random.nextBoolean();
        boolean equality = binds && i < size && random.nextInt(3) == 0;
        a[0] -= withRay ? Doubles.dot(a, ray) + (equality ? 0 : random.nextInt(3)) : 0;
        // A binding row with no multiplier is degenerate.
        Doubles.add(c, binds ? -random.nextInt(3) : 0, a);
        double scale = Math.scalb(1.0, random.nextInt(-12, 13));
        double upper = scale * (Doubles.dot(a, x) + (binds ? 0 : 1 + random.nextInt(50)));
        rows.add(
            new ProgramRow(
                i,
                "",
                IntStream.range(0, size).toArray(),
                Doubles.times(scale, a),
                new Triplets(),
                equality ? upper : -INFINITY,
                upper));
      }
      Triplets q = new Triplets();
      if (random.nextInt(3) == 0) {
        double[] v = Doubles.of(size, j -> random.nextInt(-3, 4));
        v[0] -= Doubles.dot(v, ray);
        for (int j = 0; j < size; j++) {
          for (int k = 0; k <= j; k++) {
            q.add(j, k, v[j] * v[k]);
          }
        }
        q.addTimes(c, -1, x);
      }
      c[0] -= withRay ? Doubles.dot(c, ray) + 1 : 0;
      return new Planted(
          new Variables(
              IntStream.range(0, size).mapToObj(j -> "x" + j).toList(),
              c,
              q,
              1000,
              Doubles.of(
                  size,
                  j -> ray[j] >= 0 && random.nextBoolean() ? x[j] - random.nextInt(2) : -INFINITY),
              Doubles.filled(size, INFINITY)),
          rows,
          x);
    }

    SolveResult solve(int seed) {
      return ProgramTest.solve(
          variables,
          rows,
          Settings.defaults()
              .withPlacement(
                  seed % 50 == 0 ? Settings.Placement.EXECUTORS : Settings.Placement.DRIVER));
    }
  }

  private static final int DRAWS = Integer.getInteger("ipds.draws", 40);

  private static int rowCount(int seed, Random random) {
    return seed % 10 == 0 ? 5000 : 1 + random.nextInt(40);
  }

  @Test
  void plantedOptimaAreProvedAndNoBoundIsAboveThem() {
    for (int seed = 0; seed < DRAWS; seed++) {
      Random random = new Random(seed);
      Planted planted = Planted.draw(random, rowCount(seed, random), false);
      SolveResult result = planted.solve(seed);
      double optimum = planted.variables().objective(planted.x()).value();
      assertEquals(Status.OPTIMAL, result.status(), "seed " + seed);
      assertTrue(result.lowerBound() <= optimum, "seed " + seed);
      assertEquals(optimum, result.answer().objective(), 1e-5 * Math.abs(optimum), "seed " + seed);
    }
  }

  @Test
  void plantedRaysAreProvedUnlessOneFarRowEndsThem() {
    for (int seed = 0; seed < DRAWS; seed++) {
      Random random = new Random(seed);
      Planted planted = Planted.draw(random, rowCount(seed, random), true);
      assertEquals(Status.UNBOUNDED, planted.solve(seed).status(), "seed " + seed);
      if (planted.variables().quadratic().count() == 0) {
        // It is the farthest from the start, so the first working sets lack it.
        double[] c = planted.variables().linear();
        planted
            .rows()
            .add(
                new ProgramRow(
                    planted.rows().size(),
                    "",
                    IntStream.range(0, c.length).toArray(),
                    c,
                    new Triplets(),
                    -1e6,
                    INFINITY));
        SolveResult result = planted.solve(seed);
        assertEquals(Status.OPTIMAL, result.status(), "seed " + seed);
        assertEquals(1000 - 1e6, result.answer().objective(), 2, "seed " + seed);
      }
    }
  }

  @Test
  void aContradictionIsProvedEvenWhereTheObjectiveHasARay() {
    for (int seed = 0; seed < DRAWS; seed++) {
      Random random = new Random(seed);
      Planted planted = Planted.draw(random, rowCount(seed, random), seed % 2 == 1);
      ProgramRow first = planted.rows().get(0);
      planted
          .rows()
          .add(
              new ProgramRow(
                  planted.rows().size(),
                  "opposed",
                  first.index(),
                  first.value(),
                  new Triplets(),
                  first.upper() + first.largest() + 1e-3,
                  INFINITY));
      SolveResult result = planted.solve(seed);
      assertEquals(Status.INFEASIBLE, result.status(), "seed " + seed);
      assertTrue(
          result.conflict().orElseThrow().names().toString().contains("opposed"), "seed " + seed);
    }
  }

  /**
   * By Chebyshev's theorem, no polynomial of lower degree is nearer than 2^-6 to t^7 on [-1, 1].
   */
  @Test
  void aMinimaxFitOfManyRowsTakesAFewPasses() {
    work.write(
        "v.csv",
        "name,linear\nerror,1\n"
            + IntStream.range(0, 7).mapToObj(j -> "a" + j + ",0\n").collect(Collectors.joining()));
    work.write(
        "rows.csv",
        IntStream.range(0, 40_000)
            .mapToObj(
                i -> {
                  double t = -1 + Math.floorDiv(i, 2) / 9999.5;
                  double sign = 1 - 2 * (i % 2);
                  return "-1,"
                      + sign * Math.pow(t, 7)
                      + IntStream.range(0, 7)
                          .mapToObj(j -> "," + sign * Math.pow(t, j))
                          .collect(Collectors.joining());
                })
            .collect(Collectors.joining("\n", "error,upper,a0,a1,a2,a3,a4,a5,a6\n", "")));
    Workspace.Outcome solved =
        work.solve(
                "problem = program\ndata.path = rows.csv\nvariables.path = v.csv",
                "solver.max-passes=12")
            .optimal();
    assertEquals(1 / 64.0, solved.objective(), 2e-6);
    work.verify(solved).optimal();
  }

  /**
   * Two of the three assets are one and the same, so the least variance is that of two independent
   * ones.
   */
  @Test
  void aSingularCovarianceGivesWeightsThatSumToOne() {
    Workspace.Outcome solved =
        solveFile(
                "Minimize\n risk: [ 0.1 a^2 + 0.2 a * b + 0.1 b^2 + 0.3 c^2 ]\nSubject To\n budget: a + b + c = 1\nEnd")
            .optimal();
    assertEquals(0.075, solved.objective(), 1e-7);
  }
}
