package io.ipds.data.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import io.ipds.command.ProblemTypes;
import io.ipds.data.DataFile;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.engine.Causes;
import io.ipds.job.Job;
import io.ipds.output.Folder;
import io.ipds.problems.program.MpsFile;
import io.ipds.solver.Refusal;
import io.ipds.testing.People;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadersTest {
  private static final Configuration HADOOP = new Configuration();
  private static final String QPS =
      "NAME t\nROWS\n N obj\n G a\n L b\nCOLUMNS\n x obj 1 a 2\n y b 1.5\nRHS\n r a 1 b 4\nRANGES\n r a 2\nBOUNDS\n UP d x 3\nQUADOBJ\n x x 2\n y x 1\n y y 2\nQCMATRIX b\n y y 1\nENDATA\n";
  private final Random random = new Random(6);
  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private DataFile file(byte[] content) {
    return new DataFile(work.write("f", content).toString(), content.length, 0, false);
  }

  @Test
  void splitsCoverEveryLineOnceAndKnowItsNumber() {
    String text =
        IntStream.rangeClosed(1, 12)
            .mapToObj(i -> "é" + i + List.of("\n", "\r\n", "\r").get(i % 3))
            .collect(Collectors.joining());
    DataFile file = file(text.getBytes(UTF_8));
    for (int size = 1; size < 20; size++) {
      List<String> found = new ArrayList<>();
      for (long start = 0; start < file.length(); start += size) {
        try (Lines lines = new Lines(HADOOP, new Lines.Split(file, "UTF-8", start, start + size))) {
          for (String line = lines.next(); line != null; line = lines.next()) {
            found.add(line);
            assertTrue(lines.place().endsWith("line " + found.size()));
          }
        }
      }
      assertEquals(text.lines().toList(), found);
    }
  }

  @Test
  void numbersAreReadAsJavaReadsThem() {
    for (int trial = 0; trial < 20_000; trial++) {
      String text =
          BigDecimal.valueOf(random.nextLong() >> random.nextInt(63), random.nextInt(25) - 3)
              .toString();
      assertEquals(Double.parseDouble(text), Numbers.parse(text, '.'), text);
    }
    Stream.of("", "-", ".", "1d", "0x10", "1.2.3", "NaN", "Infinity", "1e", "1,5", "١")
        .forEach(text -> assertEquals(Double.NaN, Numbers.parse(text, '.'), text));
  }

  private byte[] mutated(String original) {
    StringBuilder text = new StringBuilder(original);
    List<String> pieces =
        List.of(
            "\"",
            ",",
            ";",
            "\n",
            "\r",
            " ",
            "\t",
            ":",
            "-",
            "1e999",
            "\0",
            "é",
            "{",
            "]",
            "${",
            "ENDATA",
            "RHS\n",
            "9999999999",
            "#",
            "\\");
    for (int edit = random.nextInt(4); edit >= 0 && !text.isEmpty(); edit--) {
      int at = random.nextInt(text.length());
      text.replace(
          at,
          Math.min(text.length(), at + List.of(0, 0, 1, 3, 40).get(random.nextInt(5))),
          random.nextBoolean() ? pieces.get(random.nextInt(pieces.size())) : "");
    }
    byte[] bytes = text.toString().getBytes(UTF_8);
    if (bytes.length > 0 && random.nextInt(8) == 0) {
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
    }
    return bytes;
  }

  /** Any exception but a refusal fails the test. */
  private void fuzz(String original, int trials, Consumer<DataFile> reader) {
    int refused = 0;
    for (int trial = 0; trial < trials; trial++) {
      byte[] content = mutated(original);
      try {
        reader.accept(file(content));
      } catch (Refusal refusal) {
        refused++;
      } catch (Exception e) {
        try {
          Causes.rethrowRefusal(e);
        } catch (Refusal refusal) {
          refused++;
          continue;
        }
        fail(new String(content, UTF_8), e);
      }
    }
    assertTrue(refused > 0 && refused < trials, refused + " of " + trials);
  }

  private static void readAll(DataFile file, String format) {
    Table table =
        Tables.open(
            TestSpark.SPARK,
            new Source(
                "data",
                file.path(),
                false,
                Optional.of(format),
                Source.Missing.ERROR,
                CsvOptions.GUESS,
                Map.of(),
                OptionalInt.empty()));
    table
        .read(new HashSet<>(List.of(table.schema().fieldNames())), Set.of())
        .queryExecution()
        .toRdd()
        .count();
  }

  @Test
  void fuzzedMpsIsReadOrRefused() {
    fuzz(QPS, 3000, file -> MpsFile.read(HADOOP, file));
  }

  @Test
  void fuzzedJobsAreReadOrRefused() {
    fuzz(
        People.CLASSIFY
            + "objective { type = cvar, tail = 0.5 }\nconstraints = [{type = loss, where = \"a = 'b'\", by = [c], at-most = 1}]\nsolver { max-time = 1m, seed = 3 }",
        3000,
        file -> Job.read(new Folder(HADOOP, file.path()), List.of(), ProblemTypes.ALL));
  }

  @Test
  void fuzzedCsvIsReadOrRefused() {
    fuzz(People.draw(4, 1).csv(), 200, file -> readAll(file, "csv"));
  }

  @Test
  void fuzzedLibsvmIsReadOrRefused() {
    fuzz("1 1:0.5 7:2\n-1 qid:3 2:1e-3 # note\n+1 3:1\n", 120, file -> readAll(file, "libsvm"));
  }
}
