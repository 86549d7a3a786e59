package io.ipds.data.parquet;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.data.text.CsvOptions;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Spark SQL is the reference: any option sends the same files through it. */
class ParquetTableTest {
  private static final String JOB =
      "problem = learning\ndata.path = t\nloss = squared\nlabel = y\nsolver.placement = executors\n";
  private static final String PLANNED = "data.options.mergeSchema=false";

  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private void append(long rows, String... columns) {
    TestSpark.SESSION
        .range(0, rows, 1, 1)
        .selectExpr(columns)
        .write()
        .mode("append")
        .option("parquet.block.size", 1 << 20)
        .parquet(work.root().resolve("t").toString());
  }

  private Table table(Map<String, String> options) {
    return new Tables(TestSpark.SPARK, TestSpark.CONTEXT.hadoopConfiguration())
        .open(
            new Source(
                "data",
                work.root().resolve("t").toString(),
                false,
                Optional.empty(),
                Source.Missing.ERROR,
                CsvOptions.GUESS,
                options,
                OptionalInt.empty()));
  }

  private static List<Row> multipliers(Workspace.Outcome outcome) {
    return TestSpark.SESSION
        .read()
        .parquet(outcome.folder().resolve("multipliers").toString())
        .orderBy("row")
        .collectAsList();
  }

  @Test
  void everyPlainTypeGivesTheSameBitsAndRowNumbers() {
    for (int rows : new int[] {700, 9000, 30, 9000, 2500}) {
      append(
          rows,
          "sin(id * " + rows + ") + id % 3 y",
          "if(id = 5000, null, cos(id)) d",
          "float(sin(3 * id)) f",
          "id * id % 1000 l",
          "int(id % 17) i",
          "smallint(id % 5) s",
          "tinyint(id % 7) b",
          "id % 3 = 0 truth",
          "if(id % 11 = 0, null, concat('é', id % 4)) text");
    }
    assertTrue(table(Map.of()) instanceof ParquetTable);
    assertEquals(table(Map.of("mergeSchema", "false")).schema(), table(Map.of()).schema());
    String job = JOB + "data.missing = mean\nobjective { type = chi-square, penalty = 1 }";
    Workspace.Outcome direct = work.solve(job).optimal();
    Workspace.Outcome planned = work.solve(job, PLANNED).optimal();
    assertEquals(planned.model(), direct.model());
    assertEquals(21_230, multipliers(direct).size());
    assertEquals(multipliers(planned), multipliers(direct));
  }

  private record Marks() implements Scan.Packers<Long> {
    @Override
    public Scan.Packer<Long> open(int partition, StructType columns, Consumer<Long> output) {
      return new Scan.Packer<>() {
        @Override
        public void add(InternalRow row) {
          if (row.getLong(0) % 10_000 == 0) {
            output.accept(row.getLong(0));
          }
        }

        @Override
        public void finish() {}
      };
    }
  }

  @Test
  void largeFilesAreCutWhereSparkCutsThem() {
    append(600_000, "id", "rand(1) a", "rand(2) b", "rand(3) c");
    append(100_000, "id + 1000000 id", "rand(1) a", "rand(2) b", "rand(3) c");
    List<List<List<Long>>> found =
        Stream.of(table(Map.of()), table(Map.of("mergeSchema", "false")))
            .map(table -> table.scan(Set.of("id"), Set.of()).pack(new Marks()).glom().collect())
            .toList();
    assertTrue(found.get(0).get(0).size() < 60, "the large file was not cut");
    assertEquals(found.get(1), found.get(0));
  }

  @Test
  void otherTypesAndLayoutsAreLeftToSparkSql() {
    append(50, "sin(id) y", "cos(id) x", "date_add(date '2020-01-01', int(id % 2)) day");
    assertFalse(table(Map.of()) instanceof ParquetTable);
    assertTrue(work.solve(JOB).optimal().model().containsKey("day=2020-01-02"));
    TestSpark.SESSION
        .range(50)
        .selectExpr("sin(id) y", "cos(id) x", "concat('p', id % 2) part")
        .write()
        .mode("overwrite")
        .partitionBy("part")
        .parquet(work.root().resolve("t").toString());
    assertTrue(work.solve(JOB).optimal().model().containsKey("part=p1"));
  }

  /** Writes one file under a name, since the first name sets the schema. */
  private void file(String name, String... columns) throws IOException {
    Path folder = work.root().resolve("scratch");
    TestSpark.SESSION
        .range(0, 50, 1, 1)
        .selectExpr(columns)
        .write()
        .mode("overwrite")
        .parquet(folder.toString());
    try (DirectoryStream<Path> parts = Files.newDirectoryStream(folder, "*.parquet")) {
      work.write("t/" + name + ".parquet", Files.readAllBytes(parts.iterator().next()));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 40})
  void decimalsAreNeverReadAsTheIntegersThatStoreThem(int files) throws IOException {
    file("a0", "sin(id) y", "cos(id) x", "id k");
    for (int copy = 1; copy < files; copy++) {
      Files.copy(
          work.root().resolve("t/a0.parquet"), work.root().resolve("t/a" + copy + ".parquet"));
    }
    file("b", "sin(id) y", "cos(id) x", "cast(id as decimal(12, 0)) k");
    work.solve(JOB).optimal();
    file("b", "sin(id) y", "cos(id) x", "cast(id as decimal(12, 2)) k");
    work.solve(JOB).refused("b.parquet: column k holds INT64 DECIMAL(12,2), but bigint");
    work.solve(JOB, PLANNED).refused("b.parquet: column k");
    work.solve(JOB, "features=[x]").optimal();
  }

  @Test
  void aColumnThatTheFirstFileLacksIsNamed() throws IOException {
    file("a", "sin(id) y", "cos(id) x");
    file("b", "sin(id) y", "cos(id) x", "id k");
    assertTrue(work.solve(JOB).optimal().err().contains("leaves out column 'k'"));
    assertTrue(
        work.solve(JOB, "data.options.mergeSchema=true", "data.missing=mean")
            .optimal()
            .model()
            .containsKey("k"));
  }

  @Test
  void aLaterFileThatDiffersOrIsCutShortIsRefusedByName() {
    append(50, "sin(id) y", "cos(id) x");
    Path cut = work.write("t/z.parquet", "PAR1 and no more");
    work.solve(JOB).refused("z.parquet", "whole");
    assertTrue(cut.toFile().delete());
    append(50, "sin(id) y", "string(id) x");
    work.solve(JOB).refused(".parquet", "[x]", "one type");
  }
}
