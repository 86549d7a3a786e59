package io.ipds.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.Claims;
import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PathTest {
  private static final String JOB =
      People.CLASSIFY
          + "constraints = [{type = score-gap, by = [sex], at-most = 0.1}, {type = loss, at-most = 9}]\n";

  private Workspace work;
  private Path output;

  @BeforeEach
  void write(@TempDir Path folder) {
    work = new Workspace(folder);
    output = folder.resolve("path");
    People.draw(500, 1).savedIn(work);
  }

  private Workspace.Outcome path(String job, String vary, String... more) {
    return work.run(
        output,
        Stream.concat(
                Stream.of("path", work.write("job.conf", job), "--vary", vary, "--output", output),
                Stream.of(more))
            .toArray());
  }

  private Workspace.Outcome point(String folder) {
    return new Workspace.Outcome(0, "", "", output.resolve(folder));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "constraints[0].at-most | 0.4,0.3,0.2,0.1,0",
        "l2 | 0.1,0.03,0.01,0.003,0.001",
        "l1 | 0.2,0.1,0.05,0.02,0"
      })
  void eachValueIsAnOrdinarySolveInFewerPasses(String key, String values) {
    assertFalse(path(JOB, key + "=" + values).optimal().err().contains("loading the data again"));
    double cold = 0;
    double warm = 0;
    for (Row row : Claims.read(output.resolve("path.csv")).collectAsList()) {
      Workspace.Outcome alone = work.solve(JOB, key + "=" + row.getAs("value")).optimal();
      assertEquals(alone.objective(), row.<Double>getAs("objective"), 2e-6);
      work.verify(point(row.getAs("folder"))).optimal();
      cold += alone.passes();
      warm += row.<Double>getAs("passes");
    }
    assertTrue(warm < 0.8 * cold, warm + " against " + cold);
  }

  @Test
  void anInfeasibleValueSetsTheExitCodeAndTheOthersAreStillSolved() {
    assertEquals(3, path(JOB, "constraints[1].at-most=1,0.01,0.9").code());
    assertEquals(
        List.of("optimal", "infeasible", "optimal"),
        work.read(output.resolve("path.csv"))
            .lines()
            .skip(1)
            .map(line -> line.split(",", -1)[1])
            .toList());
    assertEquals("1_1", point("3_0.9").result().get("startedFrom").asText());
    work.verify(point("2_0.01")).optimal();
  }

  @Test
  void aValueThatChangesTheDataLoadsItAgainAndStaysText() {
    assertTrue(
        path(JOB, "constraints[1].where=age < 30,town in ('<b>', 'Leeds')")
            .optimal()
            .err()
            .contains("loading the data again"));
    assertTrue(work.read(output.resolve("report.html")).contains("&lt;b&gt;"));
    assertEquals(
        work.solve(JOB, "features=[age]").objective(),
        path(JOB, "features=[age, town],[age]", "--overwrite")
            .optimal()
            .json("2_age/result.json")
            .get("objective")
            .asDouble(),
        2e-6);
    assertFalse(output.resolve("1_age_30").toFile().exists());
  }

  @Test
  void aRunThatFailsLosesNothingAndTheNextGoesOnFromIt() {
    path(JOB, "l2=1,2").optimal();
    assertTrue(path(JOB, "l2=1,2").optimal().err().contains("already holds this path"));
    path(JOB, "l2=1,3").refused("--overwrite");
    path(JOB, "label=hired,absent", "--overwrite").refused("no column 'absent'");
    work.verify(point("2_2")).optimal();
    assertTrue(
        path(JOB, "label=hired", "--overwrite")
            .optimal()
            .err()
            .contains("already holds the result"));
  }

  @Test
  void aProgramAndRatesHavePathsToo() {
    work.write("v.csv", "name,linear,quadratic\nx,-4,1\n");
    work.write("rows.csv", "x,upper\n1,9\n");
    path("problem = program\ndata.path = rows.csv\nvariables.path = v.csv", "regularize=1,3")
        .optimal();
    assertEquals(-2, point("2_3").objective(), 1e-5);
    path(
            People.CLASSIFY + "constraints = [{type = rate, rate = recall, at-least = 0.5}]",
            "constraints[0].at-least=0.8,0.95",
            "--overwrite")
        .optimal();
    assertTrue(point("2_0.95").result().at("/groups/0/truePositiveRate").asDouble() >= 0.95);
  }

  @Test
  void aFaultyValueIsRefusedBeforeAnyWork() {
    path(JOB, "l2").refused("KEY=V1,V2");
    path(JOB, "l2=1,,2").refused("no empty one");
    path(JOB, "l2=1,big").refused("l2 must be a finite number");
    path(JOB, "constraints[2].at-most=1").refused("no constraints[2]", "lists 2");
    assertFalse(output.toFile().exists());
  }
}
