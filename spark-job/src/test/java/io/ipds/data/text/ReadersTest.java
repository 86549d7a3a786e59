package io.ipds.data.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.command.ProblemTypes;
import io.ipds.data.DataFile;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.job.Job;
import io.ipds.output.Folder;
import io.ipds.testing.Fuzzer;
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
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadersTest {
  private static final Configuration HADOOP = new Configuration();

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

  private static void readAll(DataFile file, String format) {
    Table table =
        new Tables(TestSpark.SPARK, TestSpark.CONTEXT.hadoopConfiguration())
            .open(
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
  void fuzzedJobsAreReadOrRefused() {
    new Fuzzer(work)
        .fuzz(
            People.CLASSIFY
                + "objective { type = cvar, tail = 0.5 }\nconstraints = [{type = loss, where = \"a = 'b'\", by = [c], at-most = 1}]\nsolver { max-time = 1m, seed = 3 }",
            3000,
            file -> Job.read(new Folder(HADOOP, file.path()), List.of(), ProblemTypes.ALL));
  }

  @Test
  void fuzzedCsvIsReadOrRefused() {
    new Fuzzer(work).fuzz(People.draw(4, 1).csv(), 200, file -> readAll(file, "csv"));
  }

  @Test
  void fuzzedLibsvmIsReadOrRefused() {
    new Fuzzer(work)
        .fuzz(
            "1 1:0.5 7:2\n-1 qid:3 2:1e-3 # note\n+1 3:1\n", 120, file -> readAll(file, "libsvm"));
  }
}
