package io.ipds.data.text;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.typesafe.config.ConfigFactory;
import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.job.JobSection;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The parser of whole lines is the reference for the reader of bytes. */
class CsvBatchesTest {
  private static final List<String> NUMBERS =
      List.of(
          "1",
          "-2.50",
          " 3",
          "4 ",
          "",
          "\"5\"",
          "\"\"",
          ".5",
          "6.",
          "-0",
          "1e3",
          "+7",
          "0.12345678901234567",
          "n/a",
          "-999",
          "\u00a08",
          "\u22129");
  private static final List<String> TEXTS =
      List.of(
          "a",
          " a ",
          "\"a\"",
          "\"b;c\"",
          "\"d\"\"e\"",
          " \"f\" ",
          "g\"h",
          "\"i\\\"j\"",
          "k\\l",
          "",
          "\"\"",
          "n/a",
          "\u00e9",
          "\u00a0",
          "12",
          "\"m\"n");

  private record Cells() implements Scan.Packers<String> {
    @Override
    public Scan.Packer<String> open(int partition, StructType columns, Consumer<String> output) {
      return new Scan.Packer<>() {
        @Override
        public void add(InternalRow row) {
          output.accept(
              IntStream.range(0, columns.size())
                  .mapToObj(
                      j ->
                          row.isNullAt(j)
                              ? "null"
                              : row.get(j, columns.fields()[j].dataType()).toString())
                  .collect(Collectors.joining("|")));
        }

        @Override
        public void finish() {}
      };
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"[n/a]", "[n/a, -999]"})
  void everyLineGivesTheSameCells(String missing, @TempDir Path folder) {
    Random random = new Random(missing.length());
    Function<List<String>, String> pick =
        cells -> cells.get(random.nextInt(random.nextBoolean() ? 2 : cells.size()));
    String lines =
        Stream.generate(
                () ->
                    (random.nextInt(50) == 0
                            ? " ;\"\";;"
                            : String.join(
                                ";",
                                pick.apply(NUMBERS),
                                pick.apply(TEXTS),
                                pick.apply(TEXTS),
                                pick.apply(NUMBERS)))
                        + List.of("\n", "\n", "\r\n", "\n\n", ";\n").get(random.nextInt(5)))
            .limit(9000)
            .collect(Collectors.joining());
    new Workspace(folder).write("part=x/t.csv", "x;t;unused;y\n" + lines);
    Source source =
        SourceKeys.read(
            new JobSection(
                ConfigFactory.parseString(
                    "path = ., separator = \";\", missing-values = " + missing),
                "data",
                new Folder(new Configuration(), folder.toString())));
    Table table = new Tables(TestSpark.SPARK, new Configuration()).open(source);
    Set<String> columns = Set.of("x", "t", "y", "part");
    List<String> expected =
        table.read(columns, Set.of()).collectAsList().stream()
            .map(row -> row.mkString("|"))
            .toList();
    assertTrue(expected.size() > 8000);
    assertEquals(expected, table.scan(columns, Set.of()).pack(new Cells()).collect());
  }
}
