package io.ipds.problems.clustering;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClusteringTest {
  private static final String JOB =
      "problem = clustering\ndata.path = t.csv\nobject = id\nsample = day\nkernel { type = gaussian, width = 1 }\nbalance = 2\n";
  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private void blobs(int objects, int samples) {
    Random random = new Random(1);
    work.write(
        "t.csv",
        "day,id,x,y\n"
            + IntStream.range(0, objects * samples)
                .mapToObj(
                    i ->
                        i / objects
                            + ",o"
                            + (100 + i % objects)
                            + ","
                            + (4 * (i % 2) + 0.4 * random.nextGaussian())
                            + ","
                            + 0.4 * random.nextGaussian())
                .collect(Collectors.joining("\n")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"balance=2", "balance=0", "solver.placement=executors"})
  void findsPlantedClusters(String setting) {
    blobs(12, 3);
    Workspace.Outcome outcome = work.solve(JOB, setting).optimal();
    assertEquals(
        IntStream.range(0, 12)
            .mapToObj(i -> "o" + (100 + i) + "," + i % 2)
            .collect(Collectors.joining("\n", "object,cluster\n", "\n")),
        work.read(outcome.folder().resolve("clusters.csv")));
    assertEquals(0, work.verify(outcome).code());
  }

  /** Two objects leave one free entry m of M, and by symmetry one v. */
  @ParameterizedTest
  @ValueSource(strings = {"adaptive", "paper"})
  void twoObjectsMatchASearchInOneVariable(String schedule) {
    work.write("t.csv", "day,id,x\n1,a,0\n1,b,1\n");
    double k = Math.exp(-0.5);
    double optimum =
        IntStream.rangeClosed(-100_000, 50_000)
            .mapToDouble(step -> step / 1e5)
            .map(m -> 2 * (1 + m * m) + 2 / (1.1 + k * m))
            .min()
            .orElseThrow();
    Workspace.Outcome outcome =
        work.solve(
                JOB + "l2 = 2\nc = 3\nbalance = 1.5",
                "solver.schedule=" + schedule,
                "solver.tolerance=1e-4")
            .optimal();
    assertEquals(optimum, outcome.objective(), 1e-4 * optimum);
    assertTrue(outcome.result().get("lowerBound").asDouble() <= optimum);
  }

  @Test
  void anInexactProjectionStillGivesAMemberAndABound() {
    Random random = new Random(2);
    for (double balance : new double[] {0, 1}) {
      LabelMatrices set = new LabelMatrices(7, balance);
      double[] noise = Doubles.of(49, at -> 3 * random.nextGaussian());
      double[] target = Doubles.of(49, at -> noise[at] + noise[at % 7 * 7 + at / 7]);
      Projection.Projected exact =
          new Projection(set).solve(target, new double[0], 1e-9, () -> false);
      Projection.Projected rough =
          new Projection(set).solve(target, new double[0], 1e9, () -> false);
      assertEquals(exact.value(), exact.bound().value(), 1e-8);
      assertTrue(
          set.contains(rough.matrix())
              && rough.bound().value() < exact.bound().value()
              && exact.value() < rough.value());
    }
  }

  @Test
  void tooManyObjectsAndMissingRowsAreRefused() {
    blobs(501, 1);
    work.solve(JOB).refused("over 500 objects");
    work.write("t.csv", "day,id,x\n1,a,0\n1,b,1\n2,a,0\n");
    work.solve(JOB).refused("object 'b' has 0 rows in sample '2'");
  }
}
