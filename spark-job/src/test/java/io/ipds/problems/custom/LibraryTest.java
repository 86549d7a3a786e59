package io.ipds.problems.custom;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Distance;
import io.ipds.prox.Domain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import io.ipds.testing.TestSpark;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.TaskContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LibraryTest {
  private static final Game GAME = Game.draw(12);
  private static final Settings RANDOMIZED =
      Settings.defaults().withMethod(Settings.Method.RANDOMIZED);
  private static final AtomicInteger FAILURES = new AtomicInteger();

  @ParameterizedTest
  @CsvSource({
    "ADAPTIVE,DETERMINISTIC,DRIVER,1e-8",
    "ADAPTIVE,RANDOMIZED,DRIVER,1e-8",
    "PAPER,DETERMINISTIC,DRIVER,1e-5",
    "PAPER,RANDOMIZED,DRIVER,1e-5",
    "ADAPTIVE,DETERMINISTIC,EXECUTORS,1e-6",
    "ADAPTIVE,RANDOMIZED,EXECUTORS,1e-3",
    "PAPER,DETERMINISTIC,EXECUTORS,1e-2",
    "PAPER,RANDOMIZED,EXECUTORS,3e-2"
  })
  void findsAKnownSaddlePoint(
      Settings.Rule rule, Settings.Method method, Settings.Placement placement, double tolerance) {
    Result result =
        GAME.problem()
            .withConcavity(0.1)
            .solve(
                Settings.defaults()
                    .withSchedule(rule)
                    .withMethod(method)
                    .withPlacement(placement)
                    .withTolerance(tolerance)
                    .withStripes(3));
    double optimum = GAME.primal(GAME.solution(), 0);
    assertEquals(Status.OPTIMAL, result.status());
    assertTrue(
        result.lowerBound() <= optimum + 1e-15
            && GAME.primal(result.x(), 0) <= result.objective() + 1e-15);
    assertArrayEquals(GAME.solution(), result.x(), Math.sqrt(2 * tolerance));
    assertEquals(placement == Settings.Placement.EXECUTORS, result.rounds() > 0);
  }

  /** The distance from x to one of the points, weighted by that point's lambda. */
  private record Corner(int index, double[] at) implements Component {
    @Override
    public double value(double[] x, double[] lambda) {
      return 3 * lambda[index] * Math.pow(Doubles.norm(Doubles.minus(x, at)), 2);
    }

    @Override
    public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
      Doubles.add(sum, 6 * lambda[index], Doubles.minus(x, at));
    }

    @Override
    public void addDualGradient(double[] x, double[] lambda, double[] sum) {
      sum[index] += 3 * Math.pow(Doubles.norm(Doubles.minus(x, at)), 2);
    }
  }

  @Test
  void everyDistanceFindsTheCentreOfATrianglesCircle() {
    double[] centre = {2, 1};
    List<Corner> corners =
        List.of(
            new Corner(0, new double[] {0, 0}),
            new Corner(1, new double[] {4, 0}),
            new Corner(2, new double[] {1, 3}));
    SaddleProblem problem =
        SaddleProblem.of(
            Objective.ridge(0.1, centre),
            Domain.ball(new double[2], 10),
            Domain.simplex(3),
            TestSpark.CONTEXT.parallelize(corners, 2));
    for (Distance distance :
        List.of(
            Distance.euclidean(3), Distance.weighted(new double[] {1, 2, 5}), Distance.entropy())) {
      for (SaddleProblem stated : List.of(problem, problem.linearInLambda())) {
        Result result = stated.withDistance(distance).solve(Settings.defaults());
        assertEquals(Status.OPTIMAL, result.status());
        assertEquals(5, result.objective(), 1e-5);
        assertArrayEquals(centre, result.x(), 1e-3);
      }
    }
  }

  @Test
  void constraintsAreMetAndPriced() {
    for (Settings settings :
        List.of(
            Settings.defaults(),
            RANDOMIZED,
            Settings.defaults().withPlacement(Settings.Placement.EXECUTORS))) {
      Result result = Discs.problem(1, Domain.all(2)).solve(settings);
      assertEquals(Status.OPTIMAL, result.status());
      assertArrayEquals(Discs.SOLUTION, result.x(), 1e-4);
      assertArrayEquals(
          new double[] {Discs.MULTIPLIER, Discs.MULTIPLIER, 0}, result.lambda(), 1e-2);
    }
  }

  /**
   * x1 stays at the discs' corner while the penalty is light, and is a soft threshold of 2 when it
   * is heavy.
   */
  @Test
  void aPenaltyJoinsTheConstraints() {
    assertArrayEquals(
        Discs.SOLUTION,
        Discs.problem(1, Domain.all(2)).withPenalty(Penalty.l1(0.5)).solve(Settings.defaults()).x(),
        1e-4);
    assertArrayEquals(
        new double[] {0, 0.25},
        Discs.problem(1, Domain.all(2))
            .withPenalty(Penalty.elasticNet(1.5, 1))
            .solve(Settings.defaults())
            .x(),
        2e-3);
  }

  @Test
  void discsThatDoNotMeetAreProvedSo() {
    for (Domain domain : List.of(Domain.all(2), Domain.box(2, -3, 3))) {
      Result result = Discs.problem(0.4, domain).solve(Settings.defaults());
      assertEquals(Status.INFEASIBLE, result.status());
      assertEquals(Set.of("constraint 0", "constraint 1"), Set.copyOf(result.conflict()));
    }
  }

  /**
   * A piece whose first attempt at a task fails now and then, or whose gradient is off by a factor.
   */
  private record Flawed(Game.Piece piece, boolean flaky, double factor) implements Component {
    @Override
    public double value(double[] x, double[] lambda) {
      return piece.value(x, lambda);
    }

    @Override
    public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
      TaskContext task = TaskContext.get();
      if (flaky && task != null && task.attemptNumber() == 0 && task.stageId() % 7 == 0) {
        throw new IllegalStateException("failure " + FAILURES.incrementAndGet());
      }
      piece.addPrimalGradient(x, lambda, sum);
    }

    @Override
    public void addDualGradient(double[] x, double[] lambda, double[] sum) {
      double[] own = new double[2];
      piece.addDualGradient(x, lambda, own);
      Doubles.add(sum, factor, own);
    }
  }

  private static SaddleProblem flawed(boolean flaky, double factor) {
    return SaddleProblem.of(
        Game.F,
        Game.X,
        Game.LAMBDA,
        TestSpark.CONTEXT.parallelize(
            GAME.pieces().stream().map(piece -> new Flawed(piece, flaky, factor)).toList(), 2));
  }

  @Test
  void retriedTasksDoNotChangeARandomizedResult() {
    Settings settings = RANDOMIZED.withSeed(9).withStripes(2).withMaxIterations(3);
    Result retried = flawed(true, 1).solve(settings.withPlacement(Settings.Placement.EXECUTORS));
    assertTrue(FAILURES.get() > 0);
    assertArrayEquals(flawed(false, 1).solve(settings).x(), retried.x());
  }

  @Test
  void wrongDerivativesAndWrongClaimsAreNamed() {
    assertEquals(List.of(), flawed(false, 1).checkGradients());
    assertTrue(
        assertThrows(Refusal.class, () -> flawed(false, 1.01).solve(Settings.defaults()))
            .getMessage()
            .contains("gradient in lambda of component 0 is wrong"));
    assertTrue(
        GAME.problem().linearInLambda().checkGradients().get(0).contains("not linear in lambda"));
    assertTrue(
        assertThrows(
                Refusal.class,
                () -> flawed(false, 1).solve(Settings.defaults().withSchedule(Settings.Rule.PAPER)))
            .getMessage()
            .contains("lipschitz()"));
  }

  @Test
  void thePaperScheduleSaysHowManyIterationsItAsksFor() {
    List<String> notes = new ArrayList<>();
    Result result =
        GAME.problem()
            .solve(
                Settings.defaults().withSchedule(Settings.Rule.PAPER).withMaxIterations(2),
                new Listener() {
                  @Override
                  public void note(String message) {
                    notes.add(message);
                  }
                });
    assertEquals(Status.LIMIT, result.status());
    assertTrue(notes.get(0).matches(".*\\(3.26\\) asks for .* iterations"), notes.toString());
  }

  /** slope.x, which is convex and no more. */
  private record Linear(double[] slope) implements Objective {
    @Override
    public double value(double[] x) {
      return Doubles.dot(slope, x);
    }

    @Override
    public double[] gradient(double[] x) {
      return slope.clone();
    }

    @Override
    public double modulus() {
      return 0;
    }
  }

  /** The sum of x log x, which is defined for positive x only. */
  private record NegativeEntropy(double modulus) implements Objective {
    @Override
    public double value(double[] x) {
      return Doubles.dot(x, Doubles.of(x.length, j -> Math.log(x[j])));
    }

    @Override
    public double[] gradient(double[] x) {
      return Doubles.of(x.length, j -> Math.log(x[j]) + 1);
    }
  }

  private static List<String> faultsOfEntropy(double modulus) {
    return ConstrainedProblem.of(
            new NegativeEntropy(modulus),
            Domain.box(2, 1, 2),
            TestSpark.CONTEXT.parallelize(List.of(new Discs(0.5, 1))))
        .checkGradients();
  }

  @Test
  void aModulusIsCheckedWithoutLeavingTheDomain() {
    assertEquals(List.of(), faultsOfEntropy(0.5));
    assertTrue(faultsOfEntropy(2).toString().contains("less convex than its modulus"));
  }

  @Test
  void aLinearObjectiveIsSolvedInProximalStagesAndNeedsARadiusOnlyOnAnUnboundedDomain() {
    for (Domain domain : List.of(Domain.box(2, -3, 3), Domain.all(2))) {
      ConstrainedProblem highest =
          ConstrainedProblem.of(
              new Linear(new double[] {0, -1}),
              domain,
              TestSpark.CONTEXT.parallelize(List.of(new Discs(-0.5, 1), new Discs(0.5, 1))));
      Result result = highest.solve(Settings.defaults());
      assertEquals(Status.OPTIMAL, result.status());
      assertArrayEquals(Discs.SOLUTION, result.x(), 1e-5);
      assertTrue(result.lowerBound() <= -Discs.SOLUTION[1]);
      assertEquals(Double.isInfinite(domain.diameter()), Double.isFinite(result.radius()));
      assertThrows(
          Refusal.class,
          () -> highest.solve(Settings.defaults().withSchedule(Settings.Rule.PAPER)));
    }
  }

  /** The best play makes the two payoffs equal: 3 x0 = x1. */
  @Test
  void aMatrixGameIsSolved() {
    Result result =
        SaddleProblem.of(
                new Linear(new double[2]),
                Domain.simplex(2),
                Domain.simplex(2),
                TestSpark.CONTEXT.parallelize(List.of(new Payoff())))
            .linearInLambda()
            .solve(Settings.defaults());
    assertEquals(Status.OPTIMAL, result.status());
    assertEquals(0.75, result.objective(), 1e-6);
    assertArrayEquals(new double[] {0.25, 0.75}, result.x(), 1e-5);
  }

  private record Payoff() implements Component {
    @Override
    public double value(double[] x, double[] lambda) {
      return 3 * x[0] * lambda[0] + x[1] * lambda[1];
    }

    @Override
    public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
      sum[0] += 3 * lambda[0];
      sum[1] += lambda[1];
    }

    @Override
    public void addDualGradient(double[] x, double[] lambda, double[] sum) {
      sum[0] += 3 * x[0];
      sum[1] += x[1];
    }
  }
}
