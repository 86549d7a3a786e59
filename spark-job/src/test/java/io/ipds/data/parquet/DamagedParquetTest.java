package io.ipds.data.parquet;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertIterableEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.data.DataFile;
import io.ipds.solver.Refusal;
import io.ipds.testing.Batches;
import io.ipds.testing.Fuzzer;
import io.ipds.testing.Mutator;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Parquet files with bytes or metadata that no writer gave them. */
class DamagedParquetTest {
  private static final Configuration HADOOP = new Configuration();

  private static final byte[] MAGIC = "PAR1".getBytes(US_ASCII);

  /** A few bytes can rightly hold billions of rows, so no more than about these are read. */
  private static final int MAX_ROWS = 10_000;

  private static final Dataset<Row> TABLE =
      TestSpark.SESSION
          .range(0, 60, 1, 1)
          .selectExpr(
              "id % 3 * 9007199254741 l",
              "if(id % 7 = 0, null, id / 7) d",
              "float(id % 2) f",
              "int(id / 20) i",
              "tinyint(id % 3) y",
              "if(id % 9 = 0, null, id % 3 = 0) b",
              "if(id between 5 and 25, null, concat('\u00e9', id % 4)) t");

  /** A file's two parts. Each can change its length by itself. */
  private record Parts(byte[] pages, byte[] footer) {
    static Parts of(byte[] file) {
      int end = file.length - 8;
      int start = end - ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN).getInt(end);
      return new Parts(Arrays.copyOf(file, start), Arrays.copyOfRange(file, start, end));
    }

    Parts withFooter(Consumer<FileMetaData> change) throws IOException {
      FileMetaData metadata = Util.readFileMetaData(new ByteArrayInputStream(footer));
      change.accept(metadata);
      ByteArrayOutputStream changed = new ByteArrayOutputStream();
      Util.writeFileMetaData(metadata, changed);
      return new Parts(pages, changed.toByteArray());
    }

    Parts withFirstHeader(Consumer<PageHeader> change) throws IOException {
      ByteArrayInputStream in = new ByteArrayInputStream(pages);
      ByteArrayOutputStream changed = new ByteArrayOutputStream();
      changed.write(in.readNBytes(MAGIC.length));
      PageHeader header = Util.readPageHeader(in);
      change.accept(header);
      Util.writePageHeader(header, changed);
      in.transferTo(changed);
      return new Parts(changed.toByteArray(), footer);
    }

    Parts mutated(Mutator edit) {
      return edit.pick(List.of(true, true, false))
          ? new Parts(edit.binary(pages), footer)
          : new Parts(pages, edit.binary(footer));
    }

    byte[] joined() {
      return ByteBuffer.allocate(pages.length + footer.length + 8)
          .order(ByteOrder.LITTLE_ENDIAN)
          .put(pages)
          .put(footer)
          .putInt(footer.length)
          .put(MAGIC)
          .array();
    }
  }

  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  /** It has two row groups, each of two pages. Spark's copy of the schema is left out. */
  private Parts written(String version, String codec, boolean dictionaries) throws IOException {
    String folder = work.root().resolve("written").toString();
    TABLE
        .write()
        .mode("overwrite")
        .option("compression", codec)
        .option("parquet.writer.version", version)
        .option("parquet.enable.dictionary", dictionaries)
        .option("parquet.page.row.count.limit", 20)
        .option("parquet.page.size.row.check.min", 1)
        .option("parquet.block.row.count.limit", 35)
        .parquet(folder);
    Path file = Path.of(URI.create(TestSpark.SESSION.read().parquet(folder).inputFiles()[0]));
    return Parts.of(Files.readAllBytes(file)).withFooter(FileMetaData::unsetKey_value_metadata);
  }

  private static List<List<String>> cells(Iterator<ColumnarBatch> batches) {
    List<List<String>> rows = new ArrayList<>();
    while (rows.size() < MAX_ROWS && batches.hasNext()) {
      rows.addAll(Batches.cells(batches.next()));
    }
    return rows;
  }

  private static ParquetSplit whole(DataFile file) {
    return new ParquetSplit(file, 0, file.length());
  }

  private static List<List<String>> decoded(DataFile file) {
    return cells(
        DecodedBatches.open(HADOOP, whole(file), columns())
            .orElseThrow(() -> new Refusal("left to Spark")));
  }

  private static StructType columns() {
    return TABLE.schema().asNullable();
  }

  private DataFile file(Parts parts) {
    byte[] content = parts.joined();
    return new DataFile(work.write("damaged", content).toString(), content.length, 0, false);
  }

  private static void assertAgreesWithSpark(DataFile file) {
    List<List<String>> found = decoded(file);
    List<List<String>> expected;
    try {
      expected = cells(new ParquetBatches(columns()).withSpark(HADOOP, whole(file)));
    } catch (
        RuntimeException refusedBySpark) { // It decodes some cells only when they are asked for.
      return;
    }
    assertIterableEquals(expected, found);
  }

  @Test
  @Tag("fuzz-parquet")
  void fuzzedFilesAreReadAsSparkReadsThemOrRefused() throws IOException {
    List<Parts> seeds =
        List.of(
            written("v1", "none", true),
            written("v1", "none", false),
            written("v2", "none", true),
            written("v1", "snappy", true),
            written("v2", "zstd", true));
    for (Parts seed : seeds) {
      assertIterableEquals(
          TABLE.collectAsList().stream().map(Batches::cells).toList(), decoded(file(seed)));
    }
    Fuzzer.run(
        work,
        300,
        edit -> edit.pick(seeds).mutated(edit).joined(),
        DamagedParquetTest::assertAgreesWithSpark);
  }

  private void assertRefused(Parts parts, String cause) {
    String message = assertThrows(Refusal.class, () -> decoded(file(parts))).getMessage();
    assertTrue(message.contains("damaged cannot be read: " + cause), message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"none", "snappy", "zstd"})
  void aPagesSizeIsCheckedBeforeItIsAllocated(String codec) throws IOException {
    Parts whole = written("v1", codec, true);
    for (Parts damaged :
        List.of(
            whole.withFirstHeader(
                header -> header.setUncompressed_page_size(Integer.MAX_VALUE - 99)),
            whole.withFirstHeader(header -> header.setUncompressed_page_size(-1)))) {
      assertRefused(damaged, "a page does not have the size");
    }
  }

  @Test
  void countsThatNoFileCanHaveAreRefused() throws IOException {
    Parts whole = written("v1", "none", false);
    assertRefused(
        whole.withFooter(footer -> footer.getRow_groups().get(0).setNum_rows(-1)),
        "a row group states -1 rows");
    assertRefused(
        whole.withFooter(
            footer ->
                footer
                    .getRow_groups()
                    .get(0)
                    .getColumns()
                    .get(1)
                    .getMeta_data()
                    .setTotal_compressed_size(1 << 29)),
        "a column runs past the end of the file");
    assertRefused(
        whole.withFirstHeader(header -> header.getData_page_header().setNum_values(-1)),
        "a page states -1 values");
    assertRefused(
        whole.withFirstHeader(header -> header.getData_page_header().setNum_values(21)),
        "column 'l' has a damaged page");
    assertRefused(
        whole.withFirstHeader(header -> header.setCompressed_page_size(-20)),
        "column 'l' has a damaged page");
  }

  /** A run's first byte is twice its length, and the second its value. */
  @Test
  void aRepeatedValueIsNotCutToItsWidth() {
    byte[] run = Arrays.copyOf(new byte[] {6, 33}, 2 + PackedIntegers.PADDING);
    int[] values = new int[3];
    new PackedIntegers(run, 0, 2, 6).read(values, 3);
    assertArrayEquals(new int[] {33, 33, 33}, values);
    assertThrows(
        IllegalStateException.class, () -> new PackedIntegers(run, 0, 2, 1).read(values, 3));
    assertThrows(
        IllegalStateException.class, () -> new PackedIntegers(run, 0, 1, 6).read(values, 3));
  }

  @ParameterizedTest
  @EnumSource(names = {"BROTLI", "LZO"})
  void aCodecThatSparkLacksIsNamedWithItsFileByEitherReader(CompressionCodec codec)
      throws IOException {
    Parts file =
        written("v1", "none", true)
            .withFooter(
                footer ->
                    footer.getRow_groups().stream()
                        .flatMap(group -> group.getColumns().stream())
                        .forEach(chunk -> chunk.getMeta_data().setCodec(codec)));
    work.write("table/g=1/part.parquet", file.joined());
    for (String path : List.of("table/g=1/part.parquet", "table")) {
      work.solve(
              "problem = learning\nlabel = f\nfeatures = [i]\nloss = squared",
              "data.path=" + work.root().resolve(path))
          .refused(
              "part.parquet",
              "codec, " + codec.name().toLowerCase(Locale.ROOT) + ", is not installed",
              "write it again with snappy");
    }
  }
}
