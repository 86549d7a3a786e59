package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Eigen;
import io.ipds.linalg.Kernels;
import io.ipds.output.Json;
import io.ipds.problems.custom.ConstrainedProblem;
import io.ipds.problems.custom.Constraint;
import io.ipds.problems.custom.Objective;
import io.ipds.problems.custom.Result;
import io.ipds.prox.Domain;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One small input for each way in which rounding or a radius could pass for a proof. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FalseVerdictsTest {
  private static final String REGRESS = "problem = learning\ndata.path = t.csv\nloss = squared\n";
  private static final String PROGRAM =
      "problem = program\ndata.path = rows.csv\nvariables.path = v.csv\n";
  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private void table(String header, int rows, IntFunction<String> row) {
    work.write(
        "t.csv",
        IntStream.range(0, rows)
            .mapToObj(row)
            .collect(Collectors.joining("\n", header + "\n", "\n")));
  }

  private static String status(Workspace.Outcome outcome) {
    return outcome.result().get("status").asText();
  }

  private static List<String> conflict(Workspace.Outcome outcome) {
    assertEquals("infeasible", status(outcome), outcome.out());
    return Json.strings(outcome.result().at("/conflict/constraints"));
  }

  @Test
  void aColumnThatVariesOnlyByRoundingIsConstant() {
    table("share,label", 6, i -> (i % 2 == 0 ? 0.7 + 0.1 : 0.8) + "," + 2 * (i % 2));
    Workspace.Outcome outcome = work.solve(REGRESS).optimal();
    assertEquals(Map.of("", 1.0, "share", 0.0), outcome.model());
    assertEquals(0.5, outcome.objective(), 1e-12);
    assertTrue(
        outcome
            .result()
            .get("warnings")
            .toString()
            .contains("'share' varies only in its last digits"));
  }

  @Test
  void aModelThatCannotBeWrittenCloselyEnoughIsNotOptimal() {
    double apart = 0.8 + 21 * Math.ulp(0.8);
    table("share,label", 6, i -> (i % 2 == 0 ? 0.8 : apart) + "," + 2.3 * (i % 2));
    Workspace.Outcome outcome = work.solve(REGRESS + "l2 = 1e-9");
    Function<Double, Big> score =
        x -> Big.of(outcome.model().get("")).plus(Big.of(outcome.model().get("share")).times(x));
    double loss =
        score.apply(0.8).squared().plus(score.apply(apart).minus(Big.of(2.3)).squared()).toDouble()
            / 4;
    assertEquals(loss, outcome.objective(), 1e-8);
    assertEquals("stalled", status(outcome));
    assertTrue(outcome.out().contains("Double precision cannot"), outcome.out());
    assertEquals(0, work.verify(outcome).code());
  }

  @Test
  void aClusteringMatrixStaysInItsSetWhenTheKernelIsHuge() {
    table("a", 5, i -> Double.toString(3000 + 0.37 * i * i));
    Workspace.Outcome outcome =
        work.solve(
            "problem = clustering\ndata.path = t.csv\nkernel.type = linear\nbalance = 0",
            "solver.max-passes=60");
    double[] matrix = Json.numbers(outcome.json("state.json").get("point"));
    assertArrayEquals(
        new double[5], Doubles.of(5, i -> Kernels.sum(matrix, 5 * i, 5 * i + 5)), 1e-11);
    assertTrue(Eigen.of(matrix, 5).values()[0] > -1e-11);
  }

  @Test
  void anOffsetInTheLabelsChangesOnlyTheIntercept() {
    String job =
        REGRESS + "features = [a, b, c]\nconstraints = [{type = score-gap, by = [g], at-most = 0}]";
    List<Workspace.Outcome> outcomes =
        LongStream.of(0, 1_900_000_000)
            .mapToObj(
                offset -> {
                  table(
                      "a,b,c,g,label",
                      50,
                      i ->
                          Math.sin(i)
                              + ","
                              + Math.cos(3 * i)
                              + ","
                              + i % 7
                              + ","
                              + i % 3
                              + ","
                              + (offset + i * i % 11));
                  return work.solve(job).optimal();
                })
            .toList();
    assertEquals(outcomes.get(0).objective(), outcomes.get(1).objective(), 1e-8);
    assertTrue(
        outcomes.get(1).result().get("lowerBound").asDouble()
            <= outcomes.get(0).objective() + 1e-9);
  }

  @Test
  void theBoundOfAnIllConditionedProgramIsBelowItsExactOptimum() {
    double coupling = 0.9999999999995;
    work.write("v.csv", "name,linear,quadratic\nx,0.3,1\ny,-1.1,1\n");
    work.write("q.csv", "row,column,value\nx,y," + coupling + "\n");
    work.write("rows.csv", "x,y,upper\n1,0,9\n");
    Big[] cost = Big.of(new double[] {0.3, -1.1});
    Big[] solved =
        Big.solve(new Big[][] {{Big.ONE, Big.of(coupling)}, {Big.of(coupling), Big.ONE}}, cost)
            .orElseThrow();
    Big optimum = Big.dot(cost, solved).times(-0.5);
    Workspace.Outcome outcome = work.solve(PROGRAM + "quadratic.path = q.csv").optimal();
    Hostile.checkOptimal(
        outcome.objective(), optimum, outcome.result().get("lowerBound").asDouble());
    Hostile.checkBound(outcome.result().get("lowerBound").asDouble(), optimum);
  }

  @ParameterizedTest
  @ValueSource(strings = {"kl, penalty = 1e13", "chi-square, penalty = 1e13", "kl, penalty = 1e20"})
  void aHugePenaltyOnTheRowWeightsGivesTheMeanLoss(String objective) {
    table("a,label", 90, i -> Math.sin(i) + "," + (Math.sin(i) + Math.cos(5 * i)));
    double mean =
        work.solve(REGRESS, "solver.tolerance=1e-10", "solver.absolute-tolerance=0")
            .optimal()
            .objective();
    Workspace.Outcome outcome =
        work.solve(REGRESS + "objective { type = " + objective + " }").optimal();
    assertEquals(mean, outcome.objective(), 1e-6 * mean);
    assertTrue(outcome.result().get("lowerBound").asDouble() <= mean + 1e-12);
  }

  @Test
  void crossedBoundsOnACoefficientConflictAndOnlyTheTightestAreNamed() {
    table("x,label", 5, i -> i + "," + 3 * i);
    assertEquals(
        List.of("coefficient (x) >= 3.0", "coefficient (x) <= -1.0"),
        conflict(
            work.solve(
                REGRESS
                    + "constraints = [{type = coefficient, feature = x, at-least = 3, at-most = 9}, {type = coefficient, feature = x, at-most = -1}]")));
  }

  @Test
  void aBoundOnACoefficientCanConflictWithAGapOrALoss() {
    table("x,g,label", 40, i -> (i % 2 + 0.1 * (i % 5)) + "," + i % 2 + "," + i % 3);
    for (String other :
        List.of("{type = score-gap, by = [g], at-most = 0.1}", "{type = loss, at-most = 0.5}")) {
      assertTrue(
          conflict(
                  work.solve(
                      REGRESS
                          + "features = [x]\nconstraints = [{type = coefficient, feature = x, at-least = 2}, "
                          + other
                          + "]"))
              .contains("coefficient (x) >= 2.0"));
    }
  }

  /** One variable's function and derivative. */
  private record Curve(String name) implements Constraint {
    @Override
    public double value(double[] x) {
      return switch (name) {
        case "at least 2" -> 2 - x[0];
        case "entropy" -> x[0] * Math.log(x[0]) - 9;
        case "far" -> 1 - x[0] / 3e8;
        default -> x[0] - 1;
      };
    }

    @Override
    public void addGradient(double[] x, double factor, double[] sum) {
      sum[0] +=
          factor
              * switch (name) {
                case "at least 2" -> -1;
                case "entropy" -> Math.log(x[0]) + 1;
                case "far" -> -1 / 3e8;
                default -> 1;
              };
    }
  }

  private static Result nearestToZero(Domain domain, String... constraints) {
    return ConstrainedProblem.of(
            Objective.ridge(1, new double[1]),
            domain,
            TestSpark.CONTEXT.parallelize(Arrays.stream(constraints).map(Curve::new).toList(), 1))
        .solve(Settings.defaults());
  }

  @Test
  void aConstraintThatIsNotANumberHidesNoOther() {
    Result result = nearestToZero(Domain.box(1, 0, 8), "at least 2", "entropy");
    assertEquals(Status.OPTIMAL, result.status());
    assertEquals(2, result.x()[0], 1e-5);
  }

  @Test
  void aLibraryProblemIsInfeasibleOnlyIfNoFarPointExists() {
    Result far = nearestToZero(Domain.all(1), "far");
    assertEquals(Status.OPTIMAL, far.status());
    assertEquals(3e8, far.x()[0], 1e3);
    assertEquals(
        Set.of("constraint 0", "constraint 1"),
        Set.copyOf(nearestToZero(Domain.all(1), "at least 2", "at most 1").conflict()));
    assertEquals(
        List.of("constraint 0"),
        nearestToZero(Domain.box(1, Double.NEGATIVE_INFINITY, 5), "far").conflict());
  }

  @Test
  void nearlyCollinearTimesDoNotConflictButExactlyCollinearOnesDo() {
    String job = REGRESS + "constraints = [{type = loss, at-most = 0.5}]";
    LongUnaryOperator start = i -> 1_600_000_000_000L + 9_000_000_000L * i;
    table(
        "opened,closed,label",
        8,
        i -> start.applyAsLong(i) + "," + (start.applyAsLong(i) + i * i % 7) + "," + i * i % 7);
    assertNotEquals("infeasible", status(work.solve(job)));
    table(
        "opened,closed,label",
        8,
        i -> start.applyAsLong(i) + "," + (start.applyAsLong(i) + 60) + "," + i * i % 7);
    assertEquals(1, conflict(work.solve(job)).size());
  }

  @Test
  void classesThatOnlyAHugeModelSeparatesDoNotConflict() {
    table("x,label", 9, i -> (i == 8 ? 1e13 : i - 3.5) + "," + (i > 3 ? 1 : 0));
    assertNotEquals(
        "infeasible",
        status(
            work.solve(
                REGRESS + "loss = logistic\nconstraints = [{type = loss, at-most = 0.01}]")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void aConflictIsProvedThoughLevelsAreCollinearAndSomeAreSeparable(String placement) {
    table(
        "town,code,x,g,label",
        600,
        i ->
            "t"
                + (i < 3 ? 9 : i % 4)
                + ","
                + (i < 3 ? 0.7 : 0.1 * (i % 4))
                + ","
                + Math.sin(i)
                + ","
                + i % 3
                + ","
                + (i < 3 || i * i % 7 < 3 ? 1 : 0));
    String job =
        REGRESS
            + "loss = logistic\nfeatures = [town, code, x]\nconstraints = [{type = loss, by = [label], at-most = 0.3}, {type = score-gap, by = [g], at-most = 0.001}]";
    assertTrue(
        conflict(work.solve(job, "solver.placement=" + placement, "data.partitions=2"))
            .contains("constraints[0]: loss (label = 1) <= 0.3"));
  }

  @Test
  void aQuadraticRowWithTinyCoefficientsIsFeasibleFarAway() {
    work.write(
        "p.qps",
        "NAME t\nROWS\n N cost\n L bowl\nCOLUMNS\n a bowl 1\n b bowl 3e-9\nRHS\n r bowl -2\nBOUNDS\n FR r b\nQUADOBJ\n a a 1\n b b 1\nQCMATRIX bowl\n b b 1e-19\nENDATA\n");
    assertNotEquals("infeasible", status(work.solve("problem = program\ndata.path = p.qps")));
  }

  @Test
  void rowsThatAreParallelOnlyUpToRoundingConflictOnlyWithinBounds() {
    work.write("rows.csv", "x,y,lower,upper\n0.1,0.7,,1\n0.3,2.1,6,\n");
    work.write("v.csv", "name,linear,quadratic\nx,0,1\ny,0,1\n");
    Workspace.Outcome free = work.solve(PROGRAM);
    assertEquals("stalled", status(free));
    assertTrue(
        free.result().get("reason").asText().contains("A farther one could not be ruled out"));
    work.write("v.csv", "name,linear,quadratic,lower\nx,0,1,0\ny,0,1,0\n");
    assertTrue(conflict(work.solve(PROGRAM)).containsAll(List.of("row 1 <= 1.0", "row 2 >= 6.0")));
  }

  @Test
  void ofManyEqualitiesThatConflictOnlyOneMoreThanTheVariablesAreListed() {
    Random random = new Random(1);
    int size = 30;
    List<String> names = IntStream.range(0, size).mapToObj(j -> "x" + j).toList();
    work.write("v.csv", "name,linear,quadratic\n" + String.join(",0,1\n", names) + ",0,1\n");
    for (int rows : new int[] {50, 3000}) {
      work.write(
          "rows.csv",
          String.join(",", names)
              + ",lower,upper\n"
              + IntStream.range(0, rows)
                  .mapToObj(
                      i ->
                          random.doubles(size).mapToObj(a -> a + ",").collect(Collectors.joining())
                              + i % 3
                              + ","
                              + i % 3
                              + "\n")
                  .collect(Collectors.joining()));
      assertEquals(size + 1, conflict(work.solve(PROGRAM)).size());
    }
  }
}
