package io.ipds.problems.program.read;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.data.DataFile;
import io.ipds.output.Json;
import io.ipds.solver.Refusal;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The names that PuLP writes, but that the LP format does not allow. */
class LpParserTest {
  private static final Configuration HADOOP = new Configuration();
  private static final String PULP = "\\* lumber *\\\n";

  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  /** A semicolon in {@code rows} ends a line. */
  private Path write(String heading, String objective, String rows) {
    return work.write(
        "p.lp",
        heading
            + "Minimize\nOBJ: "
            + objective
            + "\nSubject To\n"
            + rows.replace(';', '\n')
            + "\nEnd\n");
  }

  private MpsFile read(String heading, String objective, String rows) {
    return MpsFile.readLp(
        HADOOP, new DataFile(write(heading, objective, rows).toString(), 1, 0, false));
  }

  @Test
  void theResultWarnsOfNamesThatWereReadAsProducts() {
    write(PULP, "2x6 + 6x6", "posts: 2x6 + 6x6 >= 8");
    Workspace.Outcome solved = work.solve("problem = program\ndata.path = p.lp").optimal();
    String warnings = Json.strings(solved.result().get("warnings")).toString();
    assertTrue(
        warnings.contains("line 3: '2x6' is read as 2 times 'x6', '6x6' is read as 6 times 'x6'."),
        warnings);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          true  | 2x4 + x4    | a: x4 >= 1;b: 2x4 >= 1 | '2x4' is read as 2 times 'x4'
          true  | 7 + 8       | a: 7 + 8 >= 1;b: x >= 1 | '7' is read as a constant
          true  | x           | a: 7 >= 1;b: x >= 1    | '7' is read as a constant
          true  | 1e2a + y    | a: 1e2a + y >= 1       | '1e2a' is read as 1e2 times 'a'
          false | 2x4 + 4x4   | a: 2x4 >= 1            | '4x4' is read as 4 times 'x4'
          false | 2024_q1 + y | a: y >= 1              | '2024_q1' is read as 2024 times '_q1'
          false | 3rd + 2 y   | a: 3rd + y >= 1        | '3rd' is read as 3 times 'rd'
          """)
  void aTermThatIsProbablyANameDrawsAWarning(
      boolean hasHeading, String objective, String rows, String phrase) {
    List<String> warnings = read(hasHeading ? PULP : "", objective, rows).warnings();
    assertTrue(warnings.size() == 1 && warnings.get(0).contains(phrase), warnings.toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          false | 2x + 3y        | a: 2x + 5y >= 1;b: 2x + y <= 9
          false | 2x1 + 3 x2     | a: 4x1 + 5x2 + 1 >= 2
          false | 2x + 3x + 2 y  | a: x + y >= 1
          false | 2x + [4x^2]/2  | a: 2x >= 1
          true  | 2x + 3y        | 2x + 5y >= 1
          true  | 2 x4 + 3 y + 7 | a: x4 + 1e-05 y >= 1;b: -1 <= y <= 1
          """)
  void ordinaryCoefficientsDrawNone(boolean hasHeading, String objective, String rows) {
    assertEquals(List.of(), read(hasHeading ? PULP : "", objective, rows).warnings());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          3 2x4   | a: x >= 1                   | 3 | 2x4      | begin with a digit
          x       | a: x + 3 12 >= 1            | 5 | 12       | begin with a digit
          x       | a: x >= 1;Bounds; 2x4 <= 5  | 7 | 2x4      | begin with a digit
          x       | a: x >= 1;1st_shift: x <= 4 | 6 | 1st_shift | begin with a digit
          x       | 2024_01: x <= 4             | 5 | 2024_01  | begin with a digit
          x + a:b | a: x >= 1                   | 3 | a:b      | hold a colon
          x       | a: x + 2 at_08:00 >= 1      | 5 | at_08:00 | hold a colon
          x       | cap:north: x >= 1           | 5 | cap:north | hold a colon
          x       | at_08:00: x >= 1            | 5 | at_08:00 | hold a colon
          x       | a: x >= 1;Bounds;0 <= a:b   | 7 | a:b      | hold a colon
          """)
  void aNameThatCannotBeReadIsRefusedWithTheCause(
      String objective, String rows, int line, String name, String cause) {
    String message = assertThrows(Refusal.class, () -> read(PULP, objective, rows)).getMessage();
    assertTrue(
        message.contains("line " + line + ": ")
            && message.contains("If '" + name + "' is a name")
            && message.endsWith(cause),
        message);
  }

  @Test
  void aProgramWhoseNamesAreAllNumbersIsRefusedWithTheCause() {
    String message =
        assertThrows(Refusal.class, () -> read(PULP, "1 + 2", "a: 1 + 2 >= 1")).getMessage();
    assertTrue(message.contains("line 5: '1' is read as a constant"), message);
  }

  @Test
  void anotherFaultIsNotBlamedOnAName() {
    for (String row : List.of("a: x + y 4", "a: x + y;b: x >= 1", "a: x y >= 1")) {
      String message = assertThrows(Refusal.class, () -> read(PULP, "x", row)).getMessage();
      assertFalse(message.contains("is a name"), message);
    }
  }
}
