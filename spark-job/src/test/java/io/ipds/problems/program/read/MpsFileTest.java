package io.ipds.problems.program.read;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.data.DataFile;
import io.ipds.linalg.Doubles;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Refusal;
import io.ipds.testing.Fuzzer;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** MPS and LP files that are damaged or too large. */
class MpsFileTest {
  private static final Configuration HADOOP = new Configuration();

  private static final List<String> MPS =
      List.of(
          "NAME t\nROWS\n N obj\n G a\n L b\nCOLUMNS\n x obj 1 a 2\n y b 1.5\nRHS\n r a 1 b 4\nRANGES\n r a 2\nBOUNDS\n UP d x 3\nQUADOBJ\n x x 2\n y x 1\n y y 2\nQCMATRIX b\n y y 1\nENDATA\n",
          "*SENSE:Maximize\nOBJSENSE\n MAX\nOBJNAME obj\nROWS\n N other\n N obj\n E $a $ note\nCOLUMNS\n x obj 1D1 $a -2\n y $a 1\nRHS\n obj 3 $a 1\nRANGES\n $a -2\nBOUNDS\n MI x\n FX y 2\n UP z -1\nQMATRIX\n x x -2\n x y 1\n y x 1\nENDATA\n",
          """
          NAME          fixed
          ROWS
           N  obj
           L  my row
          COLUMNS
              my x      obj                1.0   my row             2.0
          RHS
                        my row             4.0
          BOUNDS
           LO d         my x              -1.0
          QSECTION      my row
              my x      my x               2.0
          ENDATA
          """);

  private static final List<String> LP =
      List.of(
          "\\* p *\\\nMinimize\nOBJ: 3 x + 2y - z\nSubject To\na: x + y <= 4\n_C1: x - 2 y\n + 0.5 z + 1 y = 5\nBounds\n x <= 3\n y free\n -1 <= z <= 2\nEnd\n",
          "\\ note\nmax\n 3 v[0,a] + 1 + 2 - [ 4 z ^2 + 2 z * y + 3 y^2 ]/2\nst\n -2 <= y + z + 1 <= 5e0\n q: 2 [ 1 y ^ 2 + 2 z * z ] + 1 =< 9\nlazy constraints\n 1 >= y\nbounds\n -inf <= y <= +infinity\n z = 1\nbin\nend\n");

  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private MpsFile read(String text) {
    DataFile file = new DataFile(work.write("p", text).toString(), 1, 0, false);
    return text.contains("ROWS") ? MpsFile.read(HADOOP, file) : MpsFile.readLp(HADOOP, file);
  }

  private void assertRefused(String text, String phrase) {
    String message = assertThrows(Refusal.class, () -> read(text)).getMessage();
    assertTrue(message.contains(phrase), message);
  }

  /** What the solver takes for granted. */
  private static void assertSound(MpsFile file) {
    Variables variables = file.variables();
    assertFalse(variables.names().contains(""));
    assertTrue(
        Doubles.finite(variables.linear())
            && Doubles.finite(variables.quadratic().values())
            && Double.isFinite(variables.constant()));
    for (List<ProgramRow> rows : List.of(file.rows(), variables.boundRows())) {
      for (ProgramRow row : rows) {
        assertTrue(Doubles.finite(row.value()) && Doubles.finite(row.curvature().values()));
        assertTrue(
            row.lower() < Double.POSITIVE_INFINITY && row.upper() > Double.NEGATIVE_INFINITY);
      }
    }
  }

  @Test
  void theFuzzersSeedsAreRead() {
    assertEquals(List.of(2, 1, 1), MPS.stream().map(text -> read(text).rows().size()).toList());
    assertEquals(List.of(2, 3), LP.stream().map(text -> read(text).rows().size()).toList());
  }

  @Test
  @Tag("fuzz-mps")
  void fuzzedMpsIsReadOrRefused() {
    Fuzzer.run(
        work,
        600,
        edit -> edit.text(MPS, "ENDATA", "RHS\n", " $a", "'MARKER'", " FR ", " N ", " x ", " obj "),
        file -> assertSound(MpsFile.read(HADOOP, file)));
  }

  @Test
  @Tag("fuzz-lp")
  void fuzzedLpIsReadOrRefused() {
    Fuzzer.run(
        work,
        600,
        edit ->
            edit.text(LP, "\nEnd\n", "\nst\n", " free", " + y", " >= ", "^2", "[1]", "\\*", "/"),
        file -> assertSound(MpsFile.readLp(HADOOP, file)));
  }

  @Test
  void finiteNumbersThatAddUpToInfinityAreRefused() {
    assertRefused(
        MPS.get(0).replace(" y y 1", " y y 1e308"), "row 'b': a coefficient is too large");
    assertRefused("min\n 1e308 x + 1e308 x\nend", "the objective: a coefficient is too large");
    assertRefused("min\n x\nst\n a: 1e308 x + 1e308 x >= 1\nend", "line 4, row 'a': a coefficient");
    assertRefused("min\n x + 1e308 + 1e308\nend", "line 2: found '1e308'");
  }

  @Test
  void anOddSpaceIsPartOfAnLpNameOnlyInsideIt() {
    Variables variables =
        read("min\n 2\u00a0x\u00a0+\u20033 x +\u2003 New\u00a0York\u00a0\nsubject\u00a0to\nend")
            .variables();
    assertEquals(List.of("x", "New\u00a0York"), variables.names());
    assertArrayEquals(new double[] {5, 1}, variables.linear());
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aLongLineOfDollarNamesIsRefusedWithoutHanging() {
    assertRefused(
        "ROWS\n N $a\nCOLUMNS\n x" + " $a".repeat(200_000), "line 4: expected a variable");
  }

  @Test
  void aWarningInEveryLineIsGivenOnlyAFewTimes() {
    String bounds =
        IntStream.range(0, 50).mapToObj(j -> " UP v" + j + " -1\n").collect(Collectors.joining());
    assertEquals(10, read("ROWS\n N c\nBOUNDS\n" + bounds + "ENDATA").warnings().size());
  }

  /** The variable that is one too many is the last, and is named only once. */
  @Test
  void theLimitOfVariablesIsThatOfTables() {
    String columns =
        IntStream.rangeClosed(0, Variables.MAX_COUNT)
            .mapToObj(j -> " x" + j + " c 1\n")
            .collect(Collectors.joining());
    assertRefused(
        "ROWS\n N c\nCOLUMNS\n" + columns + "ENDATA\n",
        "line " + (Variables.MAX_COUNT + 4) + ": there are over 2000000 variables");
  }
}
