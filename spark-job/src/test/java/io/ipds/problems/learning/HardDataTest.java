package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.linalg.Doubles;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HardDataTest {
  private static final String JOB = "problem = learning\ndata.path = t.csv\nloss = logistic\n";
  private final Random random = new Random(8);
  private final double[] x =
      Doubles.of(200, i -> Math.round(1024 * random.nextGaussian()) / 1024.0);
  private final int[] y =
      Arrays.stream(x).mapToInt(value -> value + random.nextGaussian() > 0 ? 1 : 0).toArray();
  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private void table(String header, IntFunction<String> row) {
    work.write(
        "t.csv",
        header
            + "\n"
            + IntStream.range(0, x.length).mapToObj(row).collect(Collectors.joining("\n")));
  }

  private Workspace.Outcome plain() {
    table("x,label", i -> x[i] + "," + y[i]);
    return work.solve(JOB).optimal();
  }

  @Test
  void aConstantColumnGetsZeroAndAHugeMeanChangesNothing() {
    Workspace.Outcome plain = plain();
    table(
        "x,same,label",
        i -> BigDecimal.valueOf(1e9).add(BigDecimal.valueOf(x[i])) + ",0.39," + y[i]);
    Workspace.Outcome hard = work.solve(JOB).optimal();
    assertEquals(0.0, hard.model().get("same"));
    assertEquals(plain.objective(), hard.objective(), 1e-9);
    assertEquals(plain.model().get("x"), hard.model().get("x"), 1e-6);
  }

  @Test
  void duplicatedColumnsShareTheirCoefficient() {
    table("x,again,label", i -> x[i] + "," + x[i] + "," + y[i]);
    Map<String, Double> model = work.solve(JOB).optimal().model();
    assertEquals(model.get("x"), model.get("again"), 1e-6);
  }

  @Test
  void separableClassesAreSeparated() {
    table("x,label", i -> (x[i] + Math.signum(x[i]) / 10) + "," + (x[i] > 0));
    assertEquals(
        1, work.solve(JOB, "l2=1e-8").optimal().result().at("/groups/0/accuracy").asDouble());
  }

  @Test
  void oneGroupIsTheMeanAndTinyGroupsHold() {
    double plain = plain().objective();
    table(
        "x,all,g,label",
        i ->
            x[i] + ",a," + (i == 0 ? "alone" : y[i] == 1 && i < 30 ? "ones" : "rest") + "," + y[i]);
    assertEquals(
        plain,
        work.solve(
                JOB
                    + "features = [x]\nobjective { type = worst-group, by = [all] }\nconstraints = [{type = score-gap, by = [all], at-most = 0}]")
            .optimal()
            .objective(),
        1e-6);
    JsonNode result =
        work.solve(
                JOB
                    + "constraints = [{type = loss, by = [g], where = \"g <> 'rest'\", at-most = 0.001}]")
            .optimal()
            .result();
    assertEquals(0.001, result.at("/constraints/0/value").asDouble(), 1e-8);
  }

  @Test
  void rowsOfWeightZeroDoNotCount() {
    double plain = plain().objective();
    table("x,w,label", i -> x[i] + ",1," + y[i] + "\n1e6,0," + (1 - y[i]));
    assertEquals(plain, work.solve(JOB, "weight=w").optimal().objective(), 1e-12);
  }

  @Test
  void theScaleOfTheLabelsOnlyScalesTheAnswer() {
    String job =
        JOB
            + "loss = squared\nobjective { type = cvar, tail = 0.5 }\nsolver.absolute-tolerance = 0\n";
    double[] objectives =
        DoubleStream.of(1, 1e6, 1e-6)
            .map(
                scale -> {
                  table("x,label", i -> x[i] + "," + scale * (3 + x[i] + Math.sin(i)));
                  return work.solve(job).optimal().objective() / (scale * scale);
                })
            .toArray();
    assertArrayEquals(Doubles.filled(3, objectives[0]), objectives, 2e-6 * objectives[0]);
  }

  @Test
  void aTailOfAFewRowsIsStillProved() throws IOException {
    List<String> lines = Files.readAllLines(Path.of("../conf/examples/data/deliveries.csv"));
    work.write("t.csv", String.join("\n", lines.subList(0, 300)));
    for (double tail : new double[] {0.1, 0.02}) {
      Workspace.Outcome outcome =
          work.solve(
                  JOB
                      + "label = minutes\nloss = squared\nsolver.max-passes = 1000\nobjective { type = cvar, tail = "
                      + tail
                      + " }")
              .optimal();
      assertEquals(0, work.verify(outcome).code());
    }
  }

  @Test
  void emptyCellsAreDroppedOrFilledOnlyWhenAsked() {
    double mean = Arrays.stream(x).skip(10).average().orElseThrow();
    table("x,label", i -> (i < 10 ? mean : x[i]) + "," + y[i]);
    double filled = work.solve(JOB).objective();
    table("x,label", i -> i < 10 ? "" : x[i] + "," + y[i]);
    double dropped = work.solve(JOB).objective();
    table("x,label", i -> (i < 5 ? "" : i < 10 ? "n/a" : x[i]) + "," + y[i]);
    assertEquals(
        filled,
        work.solve(JOB, "data.missing=mean", "data.missing-values=[n/a]").optimal().objective(),
        1e-9);
    Workspace.Outcome outcome =
        work.solve(JOB, "data.missing=drop", "data.missing-values=[n/a]").optimal();
    assertEquals(dropped, outcome.objective(), 1e-9);
    assertTrue(outcome.err().contains("dropped 10 of 200 rows"));
  }

  @Test
  void sparseVectorsLibsvmAndColumnsGiveOneModel() {
    IntFunction<double[]> row =
        i -> Doubles.of(40, j -> (i + j * j) % 9 == 0 ? x[(i + j) % x.length] + y[i] : 0);
    table(
        IntStream.rangeClosed(1, 40)
            .mapToObj(j -> "c" + j)
            .collect(Collectors.joining(",", "label,", "")),
        i ->
            y[i]
                + Arrays.stream(row.apply(i))
                    .mapToObj(value -> "," + value)
                    .collect(Collectors.joining()));
    work.write(
        "t.svm",
        IntStream.range(0, x.length)
            .mapToObj(
                i ->
                    y[i]
                        + IntStream.range(0, 40)
                            .filter(j -> row.apply(i)[j] != 0)
                            .mapToObj(j -> " " + (j + 1) + ":" + row.apply(i)[j])
                            .collect(Collectors.joining()))
            .collect(Collectors.joining("\n")));
    TestSpark.SESSION
        .read()
        .format("libsvm")
        .load(work.root().resolve("t.svm").toString())
        .write()
        .parquet(work.root().resolve("vectors").toString());
    for (String standardize : List.of("standardize=true", "standardize=false")) {
      String job = JOB + "l1 = 0.003\nsolver.tolerance = 1e-10\n";
      Workspace.Outcome dense = work.solve(job, standardize).optimal();
      Workspace.Outcome libsvm = work.solve(job + "data.path = t.svm", standardize).optimal();
      assertEquals(dense.objective(), libsvm.objective(), 1e-8);
      assertEquals(dense.model().get("c7"), libsvm.model().get("7"), 1e-3);
      assertEquals(
          dense.objective(),
          work.solve(job + "data.path = vectors", standardize).optimal().objective(),
          1e-8);
    }
  }

  @Test
  void thousandsOfLevelsAndGroupsSolve() {
    work.write(
        "t.csv",
        "x,shop,area,label\n"
            + IntStream.range(0, 20_000)
                .mapToObj(
                    i ->
                        x[i % 199]
                            + ",s"
                            + i * 7919 % 5003
                            + ","
                            + i % 2000
                            + ","
                            + (x[i % 199] + random.nextGaussian()))
                .collect(Collectors.joining("\n")));
    for (String features : List.of("features=[x]", "features=[x, shop]")) {
      JsonNode result =
          work.solve(
                  JOB + "loss = squared\nl2 = 0.01\nobjective { type = worst-group, by = [area] }",
                  features)
              .optimal()
              .result();
      double worst =
          result.get("groups").findValues("loss").stream()
              .mapToDouble(JsonNode::asDouble)
              .max()
              .orElseThrow();
      assertEquals(2001, result.get("groups").size());
      assertTrue(
          worst <= result.get("objective").asDouble()
              && worst > 0.8 * result.get("objective").asDouble());
    }
  }
}
