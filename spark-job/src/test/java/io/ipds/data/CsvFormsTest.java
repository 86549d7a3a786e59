package io.ipds.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.People;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each form of one file must give the clean file's model, bit for bit. */
class CsvFormsTest {
  private static final String CLEAN = People.draw(80, 1).csv();
  private static final String JOB =
      People.CLASSIFY + "constraints = [{type = loss, where = \"hired = 'yes'\", at-most = 0.4}]\n";
  private static Workspace work;
  private static List<Double> expected;

  @BeforeAll
  static void solveClean(@TempDir Path folder) {
    work = new Workspace(folder);
    work.write("people.csv", CLEAN);
    expected = values(work.solve(JOB));
  }

  private static List<Double> values(Workspace.Outcome outcome) {
    return outcome.optimal().model().values().stream().sorted().toList();
  }

  private static Arguments form(String name, String text) {
    return Arguments.of(name, text.getBytes(UTF_8));
  }

  static Stream<Arguments> forms() {
    return Stream.of(
        form("semicolons", CLEAN.replace(',', ';')),
        form("tabs", CLEAN.replace(',', '\t')),
        form("bars", CLEAN.replace(',', '|')),
        form("runs of spaces", CLEAN.replace(",", "   ").replace("\n", " \n ")),
        form("decimal commas", CLEAN.replace(',', ';').replace('.', ',')),
        form("quoted decimal commas", CLEAN.replaceAll("(\\d+)\\.(\\d+)", "\"$1,$2\"")),
        form("a declared separator", "sep=;\n" + CLEAN.replace(',', ';')),
        form("a byte-order mark", "\uFEFF" + CLEAN),
        Arguments.of("UTF-16", CLEAN.getBytes(StandardCharsets.UTF_16)),
        Arguments.of(
            "UTF-16 without a mark", CLEAN.replace(',', '\t').getBytes(StandardCharsets.UTF_16LE)),
        Arguments.of("Windows-1252", CLEAN.getBytes(Charset.forName("windows-1252"))),
        form("CRLF", CLEAN.replace("\n", "\r\n")),
        form("CR", CLEAN.replace('\n', '\r')),
        form("quoted line breaks", CLEAN.replace("\n", ",\"two\nlines, \"\"quoted\"\"\"\n")),
        form("blank rows", "\n" + CLEAN.replace("no\n", "no\n\n,,,,,,\n")),
        form("a title", "Hiring, by town\n\n" + CLEAN),
        form("a padded title", "Hiring,,,,,,\n" + CLEAN),
        form("spaces around cells", CLEAN.replace(",", " ,\u00A0")),
        form("quotes everywhere", CLEAN.replaceAll("[^,\n]+", "\"$0\"")),
        form("empty last columns", CLEAN.replace("\n", ",,\n")),
        form(
            "upper-case names",
            CLEAN.replaceFirst(".*", "AGE,Income,TOWN,sex,weight,visits,Hired")),
        form(
            "upper-case labels",
            CLEAN.replace("yes", "Yes").replace("no\n", "NO\n").replaceFirst("Yes", "YES")));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("forms")
  void givesTheCleanModel(String name, byte[] content) {
    work.write("people.csv", content);
    Workspace.Outcome outcome = work.solve(JOB);
    assertEquals(expected, values(outcome), name);
    assertTrue(outcome.model().keySet().stream().anyMatch(feature -> feature.endsWith("=Köln")));
  }

  @Test
  void guessesAreLoggedAndRecorded() {
    work.write(
        "people.csv",
        ("Hiring\n" + CLEAN.replace(',', ';').replace('.', ','))
            .getBytes(StandardCharsets.ISO_8859_1));
    Workspace.Outcome outcome = work.solve(JOB).optimal();
    assertEquals(
        "{\"data.format\":\"csv\",\"data.encoding\":\"windows-1252\",\"data.separator\":\";\",\"data.decimal\":\",\",\"data.skip-lines\":\"1 title row(s)\"}",
        outcome.result().get("guessed").toString());
    assertTrue(outcome.err().contains("data.separator = \";\""));
  }

  @Test
  void foldersGlobsCompressionAndOtherFormatsAgree() throws IOException {
    List<String> lines = CLEAN.lines().toList();
    work.write("parts/a.csv", String.join("\n", lines.subList(0, 30)));
    work.write("parts/_SUCCESS", "");
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(work.root().resolve("parts/b.csv.gz")))) {
      out.write(
          (lines.get(0) + "\n" + String.join("\n", lines.subList(30, lines.size())))
              .getBytes(UTF_8));
    }
    Dataset<Row> frame =
        TestSpark.SESSION
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(work.write("people.csv", CLEAN).toString());
    frame.write().saveAsTable("people");
    List<String> sources =
        new ArrayList<>(
            List.of(
                "data.path = parts",
                "data.path = \"parts/*.csv*\"",
                "data.path = null\ndata.table = people"));
    for (String format : List.of("parquet", "orc", "json")) {
      frame.write().format(format).save(work.root().resolve(format).toString());
      sources.add("data.path = " + format);
    }
    for (String source : sources) {
      assertEquals(expected, values(work.solve(JOB + source)), source);
    }
  }

  @Test
  void namesMayHoldDotsSpacesAndAccents() {
    work.write(
        "people.csv",
        CLEAN.replaceFirst(".*", "age.years,net income,município,sex,weight,visits,hired?"));
    assertEquals(
        expected,
        values(
            work.solve(
                JOB.replace("hired =", "`hired?` =")
                    + "label = \"hired?\"\nfeatures = [\"age.years\", net income, \"munici\u0301pio\"]")));
  }

  @Test
  void declaredKeysSettleWhatIsAmbiguous() {
    work.write("people.csv", CLEAN.replaceAll("(?m)^(\\d+),", "\"$1,000\","));
    work.solve(JOB).refused("line 2, column 'age'", "data.decimal", "data.thousands");
    double perThousand = 1000 * work.solve(JOB, "data.thousands=,").optimal().model().get("age");
    assertTrue(expected.stream().anyMatch(value -> Math.abs(value - perThousand) < 1e-9));
    work.write("people.csv", CLEAN.substring(CLEAN.indexOf('\n') + 1));
    work.solve(JOB).refused("data.columns");
    assertEquals(
        expected,
        values(work.solve(JOB, "data.columns=[age, income, town, sex, weight, visits, hired]")));
  }

  @Test
  void jobFilesSurviveEditors() {
    work.write("people.csv", CLEAN);
    work.write("base.conf", JOB);
    for (byte[] job :
        List.of(
            ("\uFEFF" + JOB.replace("\n", "\r\n")).getBytes(UTF_8),
            JOB.getBytes(StandardCharsets.UTF_16),
            ("# café\r" + JOB.replace('\n', '\r')).getBytes(StandardCharsets.ISO_8859_1),
            JOB.replace("\"hired = 'yes'\"", "“hired = ‘yes’”")
                .replace(" = ", "\u00A0= ")
                .replace("hired\u00A0", "hired ")
                .getBytes(UTF_8),
            "include \"base.conf\"".getBytes(UTF_8))) {
      Path output = work.root().resolve("out-" + UUID.randomUUID());
      assertEquals(
          expected,
          values(work.run(output, "solve", work.write("edited.conf", job), "--output", output)));
    }
  }

  @Test
  void levelsThatDifferOnlyByASlipDrawAWarning() {
    for (String slip : List.of("KÖLN", "Köln.", "Ko\u0308ln")) {
      work.write("people.csv", CLEAN.replaceFirst("Köln", slip));
      assertTrue(work.solve(JOB).optimal().err().contains("count as different levels"), slip);
    }
  }

  @Test
  void codesBecomeLevelsAndLikelyIdentifiersDrawAWarning() {
    work.write(
        "people.csv",
        "id,when,code,label\n"
            + IntStream.range(0, 60)
                .mapToObj(i -> (i + 1) + ",2024-01-" + (10 + i % 9) + "," + i % 3 + "," + i % 2)
                .collect(Collectors.joining("\n")));
    Workspace.Outcome outcome =
        work.solve(
                "problem = learning\ndata.path = people.csv\nloss = logistic\ncategorical = [code]")
            .optimal();
    assertTrue(outcome.model().keySet().containsAll(List.of("code=0", "code=1", "code=2")));
    assertTrue(
        outcome.err().contains("'id' looks like an identifier")
            && outcome.err().contains("'when' looks like a date"),
        outcome.err());
  }
}
