package io.ipds.command;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.problems.custom.CustomProblem;
import io.ipds.problems.custom.Problem;
import io.ipds.solver.Progress;
import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommandTest {
  private Workspace work;
  private People people;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
    people = People.draw(150, 1).savedIn(work);
  }

  @Test
  void helpHasExamplesAndABadFlagIsRefused() {
    assertTrue(work.run(work.root(), "--help").out().contains("ipds verify out/parity"));
    assertTrue(work.run(work.root(), "--version").out().startsWith("ipds "));
    work.run(work.root(), "solve", "job.conf", "--overwrit").refused("--overwrite");
  }

  @Test
  void aDryRunShowsThePlanAndWritesNothing() {
    Workspace.Outcome outcome =
        work.solve(
                People.CLASSIFY + "constraints = [{type = score-gap, by = [sex], at-most = 0.1}]",
                "--dry-run")
            .optimal();
    Stream.of(
            "rows: 150",
            "town (3 levels)",
            "constraints[0]: score-gap (sex = f) <= 0.1",
            "memory: ",
            "placement: driver")
        .forEach(line -> assertTrue(outcome.out().contains(line), outcome.out()));
    assertFalse(Files.exists(outcome.folder()));
  }

  @Test
  void progressIsALineAnIterationInALogAndABarOnATerminal() {
    Workspace.Outcome outcome = work.solve(People.CLASSIFY).optimal();
    assertEquals(
        work.read(outcome.folder().resolve("trace.csv")).lines().count() - 1,
        outcome
            .err()
            .lines()
            .filter(line -> line.matches("iteration \\d+ +gap .*violation .*passes .* s"))
            .count());
    StringWriter screen = new StringWriter();
    new Console(new PrintWriter(screen), true).progress(new Progress(1, 1, 0.999, 0, 1, 4, 0, 1));
    assertTrue(screen.toString().matches("\r\\[#{9,10}-+] gap 1.0e-03.*"), screen.toString());
  }

  @Test
  void progressShowsNoGapForAnInfeasiblePointOrAFarBound() {
    StringWriter log = new StringWriter();
    Console console = new Console(new PrintWriter(log), false);
    console.progress(new Progress(1, 1, 0.999, 0.1, 1, 4, 0, 1, false));
    console.progress(new Progress(2, 1, -700, 0, 1, 5, 0, 1, true));
    console.progress(new Progress(3, 1, 0.999, 1e-9, 1, 6, 0, 1, true));
    assertEquals(
        List.of("-", "-", "1.0e-03"),
        log.toString().lines().map(line -> line.split(" +", -1)[3]).toList());
  }

  @Test
  void aSourcesPasswordIsNotWrittenOut() {
    Workspace.Outcome outcome =
        work.solve(People.CLASSIFY + "data.options { user = reader, password = hunter2 }")
            .optimal();
    assertEquals(
        "{\"password\":\"(hidden)\",\"user\":\"reader\"}",
        outcome.result().at("/job/data/options").toString());
    assertFalse(work.read(outcome.folder().resolve("report.html")).contains("hunter2"));
  }

  @Test
  void verifyFailsOnAnAlteredModelOrClaim() {
    String job =
        People.CLASSIFY + "constraints = [{type = coefficient, feature = age, at-least = 0}]";
    Map<String, UnaryOperator<String>> edits =
        Map.of(
            "model.json:intercept",
                text -> text.replaceFirst("\"intercept\": [^,]*", "\"intercept\": 0.5"),
            "model.json:bound",
                text -> text.replace("\"age\",\"value\":0.0", "\"age\",\"value\":-0.01"),
            "model.json:extra",
                text ->
                    text.replace(
                        "\"coefficients\": [",
                        "\"coefficients\": [{\"feature\":\"sex\",\"level\":\"m\",\"value\":1},"),
            "result.json:bound",
                text -> text.replaceFirst("\"lowerBound\" : [^,]*", "\"lowerBound\" : 0.69"));
    edits.forEach(
        (name, edit) -> {
          Workspace.Outcome outcome = work.solve(job).optimal();
          assertEquals(0, work.verify(outcome).code());
          Path file = outcome.folder().resolve(name.substring(0, name.indexOf(':')));
          work.write(file.toString(), edit.apply(work.read(file)));
          Workspace.Outcome verdict = work.verify(outcome);
          assertTrue(
              verdict.code() == 1 && verdict.out().contains("WRONG"),
              name + verdict.out() + verdict.err());
        });
    Workspace.Outcome early = work.solve(job, "solver.max-passes=2");
    Path result = early.folder().resolve("result.json");
    work.write(result.toString(), work.read(result).replace("\"limit\"", "\"optimal\""));
    assertEquals(1, work.verify(early).code());
  }

  @Test
  void predictFollowsTheFormulaAndReportsUnseenLevels() {
    Workspace.Outcome solved = work.solve(People.CLASSIFY).optimal();
    Map<String, Double> model = solved.model();
    model.remove("town=Leeds");
    Path scored = work.root().resolve("scored.csv");
    Workspace.Outcome outcome =
        work.run(
                scored,
                "predict",
                solved.folder(),
                "--input",
                work.write("new.csv", people.csv().replace("Leeds", "York").replace(',', ';')),
                "--output",
                scored)
            .optimal();
    assertTrue(
        outcome
            .err()
            .contains(
                "'town': "
                    + people.where(p -> p.town().equals("Leeds")).rows().size()
                    + " row(s) have a level unseen"),
        outcome.err());
    List<String> lines = work.read(scored).lines().toList();
    assertEquals(
        "age,income,town,sex,weight,visits,hired,score,probability,prediction", lines.get(0));
    for (int i = 0; i < people.rows().size(); i++) {
      String[] cells = lines.get(i + 1).split(",", -1);
      double score = People.score(model, people.rows().get(i));
      assertArrayEquals(
          new double[] {score, 1 / (1 + Math.exp(-score))},
          new double[] {Double.parseDouble(cells[7]), Double.parseDouble(cells[8])},
          1e-12);
      assertEquals(score > 0 ? "yes" : "no", cells[9]);
    }
    work.run(
            scored,
            "predict",
            solved.folder(),
            "--input",
            work.root().resolve("new.csv"),
            "--output",
            scored)
        .refused("exists");
    work.run(
            scored,
            "predict",
            solved.folder(),
            "--input",
            work.write("few.csv", "age,town\n1,a\n"),
            "--output",
            work.root().resolve("other"))
        .refused("no column 'income'");
  }

  @Test
  void aModelOfFormatVersionOneStillPredictsAndANewerOneIsRefused() {
    String stored = work.read(Path.of("src/test/resources/format-1/model.json").toAbsolutePath());
    Path input = work.write("in.csv", "age,town\n30,Leeds\n,Bonn\n");
    Path scored = work.root().resolve("scored.csv");
    work.run(
            scored,
            "predict",
            work.write("old/model.json", stored).getParent(),
            "--input",
            input,
            "--output",
            scored)
        .optimal();
    assertEquals(
        "age,town,score,prediction\n30,Leeds,18.0,18.0\n,Bonn,19.0,19.0\n", work.read(scored));
    work.run(
            scored,
            "predict",
            work.write(
                    "new/model.json",
                    stored.replace("\"formatVersion\": 1", "\"formatVersion\": 99"))
                .getParent(),
            "--input",
            input,
            "--output",
            work.root().resolve("x"))
        .refused("newer IPDS");
  }

  /** Fails as a bug in a user's class would. */
  public static final class Broken implements CustomProblem {
    @Override
    public Problem define(
        SparkSession spark, Optional<Dataset<Row>> data, Map<String, String> parameters) {
      throw new IllegalStateException("broken " + parameters);
    }
  }

  @Test
  void anyOtherFailureIsExitOneWithoutAStackTrace() {
    Workspace.Outcome outcome =
        work.solve(
            "problem = custom\nparameters { a = 1 }\nclass = \"" + Broken.class.getName() + "\"");
    assertEquals(
        List.of(1, "loading the data\nfailed: broken {a=1} (--verbose shows more)"),
        List.of(outcome.code(), outcome.err().strip()));
    work.solve("problem = custom\nclass = absent.Problem").refused("--jars");
  }
}
