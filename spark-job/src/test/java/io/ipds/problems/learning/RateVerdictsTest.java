package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.testing.Applicants;
import io.ipds.testing.Claims;
import io.ipds.testing.PlainTable;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What results, reports and paths say of rates that are undefined, uncertain or missed. */
class RateVerdictsTest {
  private static final String RATIO =
      "constraints = [{ type = rate-ratio, rate = selection, by = [group], at-least = 0.8 }]\n";

  private Workspace work;

  @BeforeEach
  void write(@TempDir Path folder) {
    work = new Workspace(folder);
    work.write("t.csv", Applicants.csv(Applicants.draw(1, 800, i -> i % 4, -2)));
    work.write("low.csv", "group,x,z,job,weight,label\ng0,-30,0,j1,1,0\ng1,-30,0,j1,1,1\n");
  }

  private String report(Path folder) {
    return work.read(folder.resolve("report.html"));
  }

  @Test
  void selectingNoOneMissesALeastPrecision() {
    Workspace.Outcome outcome =
        work.solve(
            Applicants.JOB
                + "constraints = [{ type = rate, rate = precision, at-least = 0.5 }, { type = rate, rate = selection, at-most = 0 }]");
    assertEquals(4, outcome.code(), outcome.out());
    assertEquals(2, outcome.result().get("constraints").size());
    work.verify(outcome).optimal();
  }

  @Test
  void aGroupInWhichNoOneIsSelectedKeepsItsConstraint() {
    work.write(
        "t.csv",
        new PlainTable(200)
            .with("group", i -> i % 2 == 0 ? "a" : "b")
            .with("x", i -> i % 2 == 0 ? i % 10 : 0)
            .with("weight", i -> 1)
            .with("label", i -> i % 2 == 0 && i % 10 > 4 ? 1 : 0)
            .csv());
    Workspace.Outcome outcome =
        work.solve(
            Applicants.JOB
                + "constraints = [{ type = rate, rate = precision, by = [group], at-least = 0.5 }]");
    assertTrue(outcome.code() >= 3, outcome.out());
    assertEquals("precision rate (group = b)", outcome.result().at("/constraints/1/name").asText());
    assertTrue(outcome.out().contains("group = b"), outcome.out());
  }

  @Test
  void aRatioThatIsUndefinedOnValidationIsAMiss() {
    Workspace.Outcome outcome =
        work.solve(Applicants.JOB + RATIO, "validation.path=" + work.root().resolve("low.csv"))
            .optimal();
    assertTrue(outcome.result().at("/validation/constraints/0/value").isNull());
    assertTrue(outcome.out().contains("is undefined, and misses 0.8"), outcome.out());
    assertTrue(report(outcome.folder()).contains("the model misses one bound"));
    work.verify(outcome).optimal();
  }

  @Test
  void aRatioHasAnIntervalThatVerifyChecks() {
    Workspace.Outcome outcome = work.solve(Applicants.JOB + RATIO).optimal();
    JsonNode result = outcome.result();
    JsonNode ratio = result.at("/constraints/0");
    assertTrue(
        ratio.get("low").asDouble() < ratio.get("value").asDouble()
            && ratio.get("value").asDouble() <= ratio.get("high").asDouble(),
        ratio.toString());
    assertEquals(
        ratio.get("low").asDouble(),
        result.at("/breakdowns/0/ratios/selectionRate/low").asDouble(),
        1e-12);
    assertTrue(result.at("/breakdowns/0/gaps/errorRate/high").asDouble() > 0);
    assertTrue(report(outcome.folder()).contains("<small>met (0."));
    work.verify(outcome).optimal();
    ((ObjectNode) ratio).put("low", 0.8);
    work.write(outcome.folder().resolve("result.json").toString(), result.toString());
    assertEquals(1, work.verify(outcome).code());
  }

  @ParameterizedTest
  @CsvSource({"'', 1", "'objective { type = rate, maximize = precision }', -1"})
  void aLooserBoundIsNeverWorseAndMissesAreMarked(String objective, int sign) {
    Path output = work.root().resolve("path");
    String job =
        Applicants.JOB
            + objective
            + "\nvalidation.path = low.csv\n"
            + RATIO.replace("}]", "}, { type = rate, rate = recall, at-least = 0.7 }]");
    work.run(
            output,
            "path",
            work.write("job.conf", job),
            "--vary",
            "constraints[0].at-least=0.7,0.95,0.6,0.9,0.8,0.85",
            "--output",
            output)
        .optimal();
    List<Row> points = Claims.read(output.resolve("path.csv")).collectAsList();
    assertEquals(0.7, points.get(0).<Double>getAs("value"));
    for (Row loose : points) {
      assertEquals(2, loose.<Number>getAs("validation misses").intValue());
      for (Row tight : points) {
        assertTrue(
            loose.<Double>getAs("value") >= tight.<Double>getAs("value")
                || sign * loose.<Double>getAs("objective")
                    <= sign * tight.<Double>getAs("objective"),
            loose + " against " + tight);
      }
    }
    assertTrue(report(output).contains("2 missed"));
    assertTrue(report(output).contains(sign < 0 ? "Precision" : "Accuracy"));
  }
}
