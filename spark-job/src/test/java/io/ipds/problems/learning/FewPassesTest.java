package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * One synthetic job of each kind that can take hundreds of passes, with a ceiling on them. {@code
 * verify} proves each answer again.
 */
class FewPassesTest {
  private Workspace work;

  /** Rare levels, a group of five rows with a level of its own, and a label with heavy tails. */
  @BeforeEach
  void write(@TempDir Path folder) {
    work = new Workspace(folder);
    Random random = new Random(3);
    work.write(
        "t.csv",
        IntStream.range(0, 3000)
            .mapToObj(
                i -> {
                  int group = i < 5 ? 4 : random.nextInt(4);
                  int town = (int) Math.pow(150, random.nextDouble());
                  double x = random.nextGaussian() + 0.5 * group;
                  double z = Math.exp(random.nextGaussian());
                  double score = x - 0.3 * z + Math.sin(town);
                  return "g"
                      + group
                      + ",t"
                      + town
                      + ","
                      + x
                      + ","
                      + z
                      + ","
                      + (score + random.nextGaussian() > 1 ? 1 : 0)
                      + ","
                      + 1e4
                          * (score
                              + (1 + group)
                                  * random.nextGaussian()
                                  / Math.sqrt(random.nextDouble()));
                })
            .collect(Collectors.joining("\n", "group,town,x,z,label,amount\n", "\n")));
  }

  private static final String CLASSIFY =
      "problem = learning\ndata.path = t.csv\nexclude = [amount]\n";
  private static final String REGRESS =
      "problem = learning\ndata.path = t.csv\nlabel = amount\nfeatures = [group, x, z]\nloss = squared\n";
  private static final String GAP = "{type = score-gap, by = [group], at-most = 0.02}";

  static Stream<Arguments> jobs() {
    return Stream.of(
        Arguments.of(REGRESS + "objective {type = cvar, tail = 0.003}", 0, 50),
        Arguments.of(
            REGRESS
                + "l1 = 100\nobjective {type = cvar, tail = 0.05}\nconstraints = ["
                + GAP
                + "]\nsolver.placement = executors",
            0,
            35),
        Arguments.of(REGRESS + "objective {type = kl, penalty = 1e9}", 0, 60),
        Arguments.of(REGRESS + "objective {type = chi-square, penalty = 1e7}", 0, 60),
        Arguments.of(REGRESS + "l2 = 1e-6\nobjective {type = worst-group, by = [group]}", 0, 25),
        Arguments.of(
            CLASSIFY + "loss = squared-hinge\nl2 = 1e-6\nl1 = 1e-4\nconstraints = [" + GAP + "]",
            0,
            30),
        Arguments.of(CLASSIFY + "loss = logistic\nl1 = 1e-2\nconstraints = [" + GAP + "]", 0, 20),
        Arguments.of(
            CLASSIFY
                + "loss = logistic\nobjective {type = cvar, tail = 0.8}\nconstraints = ["
                + GAP
                + ", {type = loss, by = [group], at-most = 0.2}]",
            3,
            60));
  }

  @ParameterizedTest
  @MethodSource("jobs")
  void itIsProvedInTensOfPasses(String job, int code, int passes) {
    Workspace.Outcome outcome = work.solve(job);
    assertEquals(code, outcome.code(), outcome.out() + outcome.err());
    assertTrue(outcome.passes() <= passes, outcome.out());
    assertTrue(outcome.result().get("rounds").asInt() <= 2 * outcome.passes(), outcome.out());
    assertFalse(outcome.err().contains("predicts nothing"));
    assertEquals(0, work.verify(outcome).code());
  }

  @Test
  void aRunThatIsCutShortStillWritesWeightsOfMeanOne() {
    Workspace.Outcome outcome =
        work.solve(REGRESS + "objective {type = cvar, tail = 0.01}", "solver.max-passes=5");
    assertEquals(4, outcome.code());
    assertTrue(outcome.passes() <= 5);
    assertEquals(0, work.verify(outcome).code(), work.verify(outcome).out());
  }

  @Test
  void aTailOfOnlyErrorsDrawsAWarning() {
    Workspace.Outcome outcome =
        work.solve(
                CLASSIFY
                    + "features = [x, z]\nloss = logistic\nobjective {type = cvar, tail = 0.05}")
            .optimal();
    assertEquals(Math.log(2), outcome.objective(), 1e-6);
    assertTrue(outcome.err().contains("raise it well above the error rate"), outcome.err());
  }
}
