package io.ipds.data;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.data.text.Lines;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RefusalTest {
  private static final String JOB = "problem = learning\ndata.path = t.csv\nloss = logistic\n";
  private static final String ROWS = "x,w,label\n1,1,yes\n2,1,no\n3,1,yes\n4,1,no\n";
  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
      lables = x                                          | unknown key 'lables'. Did you mean 'label'?
      solver.max-pases = 3                                | 'solver.max-pases'. Did you mean 'max-passes'?
      label = lable                                       | no column 'lable'. Did you mean 'label'?
      features = [x, label]                               | 'label' is the label
      l2 = -1                                             | l2 must be at least 0
      l2 = small                                          | l2 must be a finite number
      loss = hinges                                        | loss must be one of
      loss = squared                                      | column 'label' holds text
      positive = maybe                                    | positive = maybe matches no row
      objective.where = "x > 9"                           | objective.where selects no rows
      objective.where = "z > 9"                           | objective.where: the data has no column
      objective.where = "x +"                             | objective.where: cannot use
      objective.where = x                                 | must be a condition
      objective { type = cvar, tail = 10 }                | objective.tail is a fraction
      objective { type = worst-group }                    | objective.by is missing
      constraints = [{type = loss}]                       | constraints[0].at-most is missing
      constraints = [{type = loss, by = [z], at-most = 1}] | constraints[0].by: the data has no column 'z'
      constraints = [{type = coefficient, feature = z, at-most = 1}] | has no feature 'z'
      data.path = absent.csv                              | there is no file at
      solver.warm-start = absent                          | has no result.json
      solver.max-time = soon                              | solver.max-time must be a time
      constraints = [{                                    | job.conf: 4
      """)
  void aFaultyJobIsRefusedByName(String line, String message) {
    work.write("t.csv", ROWS);
    Workspace.Outcome outcome = work.solve(JOB + line);
    outcome.refused(message);
    assertEquals(Set.of("job.conf", "t.csv"), Set.of(work.root().toFile().list()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
      n/a,1,no     | t.csv, line 6, column 'x': 'n/a' is not a finite number
      ?,1,no       | data.missing-values
      "1,234",1,no | data.thousands
      NaN,1,no     | line 6, column 'x'
      1e999,1,no   | line 6, column 'x'
      ,1,no        | line 6, column 'x': the cell is empty
      5,-1,no      | line 6, column 'w': the weight -1.0 is negative
      5,1,perhaps  | line 6, column 'label'
      5,1          | line 6: the row has 2 cell(s)
      5,1,no,extra | line 6: the row has 4 cell(s)
      5,1,"no      | line 6: a quote
      """)
  void aFaultyRowIsRefusedByPlace(String row, String message) {
    work.write("t.csv", ROWS + row + "\n");
    work.solve(JOB + "weight = w").refused(message);
  }

  @Test
  void faultyTablesAreRefused() {
    Map.of(
            "",
            "has no rows",
            "x,label\n",
            "no rows",
            "x,label\n1,yes\n2,yes\n",
            "one class only",
            "x,X,label\n1,1,yes\n",
            "columns 1 and 2 are both named",
            "PK\u0003\u0004\0\0sheet",
            "Save a spreadsheet as CSV",
            "1 1:1\n0 99999999:1\n",
            "line 2: index 99999999 is over the limit",
            "1 1:1\n0 2:x\n",
            "line 2: '2:x'")
        .forEach(
            (content, message) -> {
              work.write("t.csv", content);
              work.solve(JOB).refused(message);
            });
  }

  @Test
  void aFaultyParquetCellIsRefusedByFileAndRow() {
    TestSpark.SESSION
        .range(0, 5000, 1, 1)
        .selectExpr("if(id = 4500, double('inf'), double(id)) x", "id % 2 label")
        .write()
        .parquet(work.root().resolve("t").toString());
    work.solve(JOB + "data.path = t").refused(".parquet, row 4501, column 'x': Infinity");
    work.write("cut.parquet", "PAR1 and no more");
    work.solve(JOB + "data.path = cut.parquet").refused("cut.parquet");
  }

  @Test
  void limitsAreRefusedBeforeMemoryRunsOut() {
    TestSpark.SESSION
        .range(0, DataStatistics.MAX_GROUPS + 10)
        .selectExpr("id x", "id % 2 label")
        .write()
        .parquet(work.root().resolve("t").toString());
    work.solve(JOB + "data.path = t\nobjective { type = worst-group, by = [x] }")
        .refused("over 100000 groups");
    work.write("t.csv", ROWS + "1".repeat(Lines.MAX_BYTES + 1));
    work.solve(JOB).refused("line 6: the line is over 64 MB");
  }
}
