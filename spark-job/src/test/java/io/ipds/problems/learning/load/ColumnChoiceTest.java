package io.ipds.problems.learning.load;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.output.Json;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ColumnChoiceTest {
  private static final String JOB =
      "problem = learning, label = y, loss = squared, terms = auto, data.path = t.csv";
  private static final String ZONE = "spark.sql.session.timeZone";
  private static final int ROWS = 600;

  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private void write(String header, int rows, IntFunction<String> row) {
    work.write(
        "t.csv",
        IntStream.range(0, rows)
            .mapToObj(row)
            .collect(Collectors.joining("\n", header + "\n", "\n")));
  }

  private static LocalDateTime time(int row) {
    return LocalDateTime.of(2024, 1, 1, 0, 0).plusMinutes(877L * row);
  }

  /** The label is 3 higher in the afternoon. One cell in 50 is empty. */
  private void writeVisits() {
    Random random = new Random(1);
    write(
        "at,day,y",
        ROWS,
        i ->
            (i % 50 == 7 ? "" : time(i).format(DateTimeFormatter.ISO_DATE_TIME))
                + ","
                + LocalDate.of(2020, 1, 1).plusDays(i % 4)
                + ","
                + ((time(i).getHour() >= 12 ? 3 : 0) + i % 4 + 0.1 * random.nextGaussian()));
  }

  private static List<String> inputs(Workspace.Outcome fit, String kind) {
    return Json.strings(fit.json("model.json").path("inputs").path(kind));
  }

  private Workspace.Outcome predict(Workspace.Outcome fit, String input) {
    Path output = work.root().resolve(UUID.randomUUID().toString());
    return work.run(
        output,
        "predict",
        fit.folder(),
        "--input",
        work.root().resolve(input),
        "--output",
        output,
        "--format",
        "parquet");
  }

  private double[] scores(Workspace.Outcome fit, String input) {
    return TestSpark.SESSION
        .read()
        .parquet(predict(fit, input).optimal().folder().toString())
        .select("score")
        .collectAsList()
        .stream()
        .mapToDouble(row -> row.getDouble(0))
        .toArray();
  }

  @Test
  void textAndEachOfSparksTypesGiveOneModelInAnyZone() {
    writeVisits();
    Workspace.Outcome fromText =
        work.solve(JOB, "validation.path=" + work.root().resolve("t.csv")).optimal();
    assertEquals(List.of("at", "day"), inputs(fromText, "dates"));
    assertEquals(
        "hour", fromText.json("model.json").at("/inputs/dateParts/hour of at/part").asText());
    assertEquals(
        IntStream.range(0, ROWS)
            .filter(i -> i % 50 != 7)
            .mapToDouble(i -> time(i).toEpochSecond(ZoneOffset.UTC) / 86_400.0)
            .average()
            .orElseThrow(),
        fromText.json("model.json").at("/emptyCells/at").asDouble(),
        1e-9);
    assertFalse(fromText.err().contains("take the column's mean"), fromText.err());
    work.verify(fromText).optimal();
    double[] scores = scores(fromText, "t.csv");
    assertEquals(3 + 1, scores[1] - scores[0], 0.3);

    Dataset<Row> text =
        TestSpark.SESSION
            .read()
            .option("header", true)
            .csv(work.root().resolve("t.csv").toString());
    String before = TestSpark.SESSION.conf().get(ZONE);
    TestSpark.SESSION.conf().set(ZONE, "America/New_York");
    try {
      List<String> forms =
          List.of("timestamp(at || 'Z')", "cast(at as timestamp_ntz)", "nvl(at, ' ')");
      for (String form : forms) {
        String name = "t" + forms.indexOf(form) + ".parquet";
        Path file = work.root().resolve(name);
        text.selectExpr(form + " at", "date(day) day", "double(y) y")
            .write()
            .parquet(file.toString());
        assertArrayEquals(scores, scores(fromText, name), 0, form);
        Workspace.Outcome own = work.solve(JOB, "data.path=" + file).optimal();
        assertEquals(fromText.objective(), own.objective(), 1e-6 * own.objective(), form);
      }
    } finally {
      TestSpark.SESSION.conf().set(ZONE, before);
    }
  }

  @Test
  void aDateServesInByAndWhereToo() {
    writeVisits();
    Path parquet = work.root().resolve("t.parquet");
    TestSpark.SESSION
        .read()
        .option("header", true)
        .option("inferSchema", true)
        .csv(work.root().resolve("t.csv").toString())
        .write()
        .parquet(parquet.toString());
    for (Path data : List.of(work.root().resolve("t.csv"), parquet)) {
      Workspace.Outcome fit =
          work.solve(
                  JOB
                      + ", objective { type = worst-group, by = [day], where = \"at < '2024-09-01'\" }",
                  "data.path=" + data)
              .optimal();
      assertEquals(List.of("at", "day"), inputs(fit, "dates"));
      assertTrue(fit.result().toString().contains("2020-01-03"));
      work.verify(fit).optimal();
    }
  }

  @Test
  void datesStayTextIfTheJobSaysSoOrTheirOrderIsUnknown() {
    write(
        "iso,slashed,y",
        100,
        i -> "2024-03-0" + (1 + i % 3) + ",0" + (1 + i % 5) + "/02/2024," + i % 15);
    assertEquals(
        List.of("iso", "slashed"), inputs(work.solve(JOB, "terms=linear").optimal(), "text"));
    Workspace.Outcome fit = work.solve(JOB, "categorical=[iso]").optimal();
    assertEquals(List.of("iso", "slashed"), inputs(fit, "text"));
    assertTrue(
        fit.err().contains("column 'slashed' looks like dates, such as '01/02/2024'"), fit.err());
    assertFalse(fit.err().contains("column 'iso'"), fit.err());
  }

  @Test
  void aCellThatIsNoDateIsRefusedWithItsLine() {
    write("day,y", 100, i -> (i == 40 ? "soon" : LocalDate.ofEpochDay(i)) + "," + i % 7);
    work.solve(JOB).refused("line 42", "column 'day'", "'soon' is no date", "categorical");
    Workspace.Outcome fit = work.solve(JOB, "data.missing-values=[soon]").optimal();
    work.write("new.csv", "day,y\n1970-01-05,1\n1970-02-30,2\n");
    predict(fit, "new.csv").refused("line 3", "column 'day'", "'1970-02-30' is no date");
    work.write("empty.csv", "day,y\n,1\n");
    String warnings = predict(fit, "empty.csv").optimal().err();
    assertTrue(warnings.contains("are scored as its empty cells in training were"), warnings);
    work.solve(JOB, "data.missing-values=[soon]", "data.missing=error")
        .refused("line 42", "drop, mean or term");
  }

  @Test
  void datesAreFoundAfterManyEmptyCells() {
    write("left,y", 1500, i -> (i < 1200 ? "" : LocalDate.ofEpochDay(i)) + "," + i % 7);
    assertEquals(List.of("left"), inputs(work.solve(JOB).optimal(), "dates"));
  }

  @Test
  void identifiersAreLeftOutAndTheirLookalikesStay() {
    Random random = new Random(2);
    write(
        "row,CustomerID,name,year,shop_id,price_index,paid,shop,y",
        200,
        i ->
            String.join(
                ",",
                "" + (i + 1),
                "" + (9000 + 7 * i),
                "n" + i,
                "" + (1800 + i),
                "" + 1000 * (i % 9),
                "" + (100 + 3 * i),
                "" + random.nextInt(100_000),
                "s" + i % 50,
                "" + (i % 9 + random.nextGaussian())));
    Workspace.Outcome fit = work.solve(JOB).optimal();
    assertEquals(List.of("year", "shop_id", "price_index", "paid"), inputs(fit, "numeric"));
    assertEquals(List.of("shop"), inputs(fit, "text"));
    for (String column : List.of("row", "CustomerID", "name")) {
      assertTrue(
          fit.err().contains("'" + column + "' looks like an identifier, and is left out"),
          fit.err());
    }
    work.verify(fit).optimal();
    assertEquals(
        List.of("row", "paid"),
        inputs(work.solve(JOB, "features=[row, paid]").optimal(), "numeric"));
    assertEquals(
        List.of("name", "shop"), inputs(work.solve(JOB, "categorical=[name]").optimal(), "text"));
  }

  @Test
  void anIdentifierWithMoreValuesThanLevelsMayBeIsLeftOut() {
    write("name,x,y", DataStatistics.MAX_LEVELS + 1, i -> "n" + i + "," + i % 2 + "," + i % 4);
    Workspace.Outcome checked = work.solve(JOB).optimal();
    assertTrue(
        checked.err().contains("'name' looks like an identifier, and is left out: it has over"),
        checked.err());
  }
}
