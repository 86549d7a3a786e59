package io.ipds.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MisleadingJobsTest {
  private Workspace work;

  @BeforeEach
  void prepare(@TempDir Path folder) {
    work = new Workspace(folder);
    work.write("people.csv", People.draw(200, 1).csv() + "30,30,York,f,1,1,no\n");
  }

  private List<String> warnings(String lines) {
    return work.solve(People.CLASSIFY + "intercept = free\n" + lines, "--dry-run")
        .optimal()
        .err()
        .lines()
        .filter(line -> line.startsWith("warning"))
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '^',
      textBlock =
          """
      constraints = [{type = score-gap, by = [TOWN], at-most = 1}] | 'town' makes the groups
      constraints = [{type = rate-ratio, rate = selection, by = [town], at-least = 0.1}] | list it in exclude
      constraints = [{type = loss, by = [town], where = "hired = 'yes'", at-most = 9}] | constraints[0].where selects no row of the group town = York
      objective {type = worst-group, by = [income]} | nearly a group for each row
      l2 = 1 | 'l2' twice, on lines 4 and 8
      data { path = people.csv } | 'data.path' twice
      constraints = [{type = loss, at-most = 1, "at-most": 2}] | 'at-most' twice
      """)
  void warnsOnce(String lines, String phrase) {
    List<String> found = warnings(lines);
    assertTrue(found.size() == 1 && found.get(0).contains(phrase), found.toString());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "constraints = [{type = score-gap, by = [sex], at-most = 1}, {type = loss, by = [town], at-most = 9}]",
        "constraints = [{type = loss, by = [town], where = \"town != 'York'\", at-most = 9}]",
        "data { missing = mean }\nsolver { seed = 1 }\nsolver.max-passes = 9",
        "# l2 = 1\n// l2 = 2 {\nfeatures += visits\nfeatures = ${features} [weight]",
        "constraints = [{type = loss, at-most = 9, where = \"\"\"town != \"a = 1\"\n or town = '{ l2 = 1'\"\"\"}]"
      })
  void aSoundJobDrawsNoWarning(String lines) {
    assertEquals(List.of(), warnings(lines));
  }

  @Test
  void anErrorInAWhereNamesTheConstraintAndTheColumn() {
    String job =
        People.CLASSIFY
            + "constraints = [{type = loss, where = \"age > 30\", at-most = 9}, {type = loss, where = \"WHERE\", at-most = 9}]";
    work.solve(job.replace("WHERE", "incom > 3"))
        .refused("constraints[1].where", "no column 'incom'", "Did you mean 'income'");
    work.solve(job.replace("WHERE", "town > 3")).refused("constraints[1].where", "column 'town'");
    work.solve(job.replace("WHERE", "(".repeat(20_000) + "age > 3" + ")".repeat(20_000)))
        .refused("constraints[1].where");
  }

  @Test
  void deepNestingIsRefused() {
    for (String deep :
        List.of(
            "a = " + "[".repeat(9000),
            "a {".repeat(9000),
            "a.".repeat(9000) + "a = 1",
            "a = " + "{b:[".repeat(9000))) {
      work.solve(People.CLASSIFY + deep).refused("job.conf, line 7", "nested");
    }
    work.solve(People.CLASSIFY, "l2=" + "[".repeat(9000)).refused("--set", "nested");
  }

  @Test
  void loadingIsAnnouncedBeforeAnythingIsRead() {
    assertTrue(work.solve(People.CLASSIFY).optimal().err().startsWith("loading the data"));
  }
}
