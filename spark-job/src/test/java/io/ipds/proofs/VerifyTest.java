package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.NearestInDiscs;
import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code verify} accepts each kind of output as it is written, and no alteration of it. */
class VerifyTest {
  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  /** Each alteration is a file, a pattern and its replacement, parted by " | ". */
  private void assertRejects(Workspace.Outcome solved, String alterations) {
    work.verify(solved).optimal();
    for (String line : alterations.lines().toList()) {
      String[] parts = line.split(" \\| ?", -1);
      Path file = solved.folder().resolve(parts[0]);
      String original = work.read(file);
      String altered = original.replaceFirst(parts[1], parts[2]);
      assertNotEquals(original, altered, line);
      work.write(file.toString(), altered);
      assertWrong(solved, line);
      work.write(file.toString(), original);
    }
  }

  private void assertWrong(Workspace.Outcome solved, String why) {
    Workspace.Outcome verdict = work.verify(solved);
    assertTrue(
        verdict.code() == 1 && verdict.out().contains("WRONG"),
        why + "\n" + verdict.out() + verdict.err());
  }

  /** It takes the multipliers of another result, and then none. */
  private void assertNeedsItsMultipliers(Workspace.Outcome solved, Workspace.Outcome other)
      throws IOException {
    FileUtils.copyDirectory(
        other.folder().resolve("multipliers").toFile(),
        solved.folder().resolve("multipliers").toFile());
    assertWrong(solved, "other multipliers");
    FileUtils.deleteDirectory(solved.folder().resolve("multipliers").toFile());
    assertWrong(solved, "no multipliers");
  }

  @Test
  void aClassifier() {
    People.draw(300, 1).savedIn(work);
    work.write("held.csv", People.draw(100, 2).csv());
    String job =
        People.CLASSIFY
            + "data.missing = mean\nvalidation.path = held.csv\nconstraints = [{type = score-gap, by = [sex], at-most = 0.05}, {type = coefficient, feature = age, at-least = 0}]";
    assertRejects(
        work.solve(job).optimal(),
        """
        model.json | "yes","no" | "no","yes"
        model.json | logistic | squared-hinge
        model.json | "numeric":."age", | "numeric":[
        model.json | "text":."town". | "text":[]
        model.json | (?s)"income"(.*)"income"(.*)"income" | "Income"$1"Income"$2"Income"
        model.json | Leeds | leeds
        model.json | "age":[0-9]+ | "age":1
        result.json | "objective" : 0 | "objective" : -0
        result.json | "gap" : [^,]* | "gap" : 0.0
        result.json | "maxViolation" : [^,]* | "maxViolation" : 0.01
        result.json | "value" : 0.0[0-9]* | "value" : 0.001
        result.json | "multiplier" : 0.[0-9]*[1-9][0-9]* | "multiplier" : 0.9
        result.json | "selectionRate" : [^,]* | "selectionRate" : 0.123
        result.json | (?s)("validation".*?"accuracy" : )[^,]* | $10.99
        result.json | "rows" : 300 | "rows" : 3000
        result.json | "constraintCount" : 3 | "constraintCount" : 0
        state.json | (score-gap[^"]*" : ) | $11
        report.html | status">optimal | status">limit
        """);
  }

  @Test
  void aModelWithRowMultipliers() throws IOException {
    People.draw(100, 1).savedIn(work);
    String job = People.REGRESS + "loss = huber\nobjective { type = cvar, tail = 0.5 }";
    Workspace.Outcome solved = work.solve(job).optimal();
    assertRejects(solved, "model.json | \"huber-delta\":1.0 | \"huber-delta\":2.0");
    assertNeedsItsMultipliers(solved, work.solve(job, "objective.tail=0.2"));
  }

  @Test
  void aProgram() throws IOException {
    work.write("v.csv", "name,linear,quadratic\nx,-4,1\ny,-3,2\n");
    work.write("rows.csv", "name,x,y,upper\ncap,1,1,2\nloose,1,0,9\n");
    String job = "problem = program\ndata.path = rows.csv\nvariables.path = v.csv";
    Workspace.Outcome solved = work.solve(job).optimal();
    assertRejects(
        solved,
        """
        solution.csv | (?s)x,(.*)y, | y,$1x,
        solution.csv | \\z | z,1
        result.json | "objective" : -([^,]*),\\s*"lowerBound" : -([^,]*) | "objective" : $1, "lowerBound" : null, "upperBound" : $2
        result.json | (?s)("loose".*?"value" : )[^,]* | $18.0
        result.json | "multiplier" : 2 | "multiplier" : 3
        result.json | "bound" : 9.0 | "bound" : 8.0
        state.json | : 2 | : 3
        """);
    assertNeedsItsMultipliers(solved, work.solve(job, "regularize=1"));
  }

  @Test
  void aConflict() {
    work.write("v.csv", "name,linear,quadratic\nx,0,1\n");
    work.write("rows.csv", "name,x,lower,upper\nlow,1,,1\nhigh,1,2,\nloose,1,,9\n");
    assertRejects(
        work.solve("problem = program\ndata.path = rows.csv\nvariables.path = v.csv"),
        "result.json | low <= 1.0 | loose <= 9.0");
  }

  @Test
  void aClustering() {
    work.write("t.csv", "x\n0\n0.2\n3\n3.1\n");
    assertRejects(
        work.solve(
                "problem = clustering\ndata.path = t.csv\nkernel { type = gaussian, width = 1 }\nbalance = 1")
            .optimal(),
        """
        clusters.csv | 4,1 | 4,0
        result.json | "clusterSizes" : . 2, 2 | "clusterSizes" : [ 1, 3
        state.json | 1.0 | 1.1
        """);
  }

  @Test
  void aCustomProblem() {
    assertRejects(
        work.solve("problem = custom\nclass = " + NearestInDiscs.class.getName()).optimal(),
        """
        solution.csv | (?s)x0,(.*)x1, | x1,$1x0,
        result.json | "value" : [^,]* | "value" : -1.0
        """);
  }
}
