package io.ipds.data.parquet;

import io.ipds.data.DataFile;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.data.SplitScan;
import io.ipds.data.Table;
import io.ipds.engine.LazySpark;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * One Parquet file, or a flat folder of them, whose columns are all numbers, booleans or text. It
 * gives the same rows in the same partitions as Spark SQL, which reads every other Parquet table.
 */
public record ParquetTable(
    LazySpark spark, List<DataFile> files, StructType schema, Supplier<Table> throughSparkSql)
    implements Table {
  /**
   * A Spark setting with such a prefix may change how files are read, so Spark SQL must read them.
   */
  private static final List<String> SETTINGS =
      Stream.of("files.", "parquet.", "sources.", "extensions", "caseSensitive", "leafNode")
          .map(name -> "spark.sql." + name)
          .toList();

  /** Empty unless the source is that plain. {@code throughSparkSql} opens it through Spark SQL. */
  public static Optional<Table> open(
      LazySpark spark, Source source, Supplier<Table> throughSparkSql) {
    if (!source.options().isEmpty() || SETTINGS.stream().anyMatch(spark::hasSetting)) {
      return Optional.empty();
    }
    try {
      List<DataFile> files = list(spark.hadoop(), new Path(source.location()));
      Optional<DataFile> first = files.stream().min(Comparator.comparing(DataFile::path));
      return first.isEmpty()
          ? Optional.empty()
          : ParquetSchema.of(spark.hadoop(), first.get())
              .filter(
                  schema ->
                      Arrays.stream(schema.fieldNames()).map(Names::folded).distinct().count()
                          == schema.size())
              .map(schema -> new ParquetTable(spark, files, schema, throughSparkSql))
              .map(
                  table ->
                      CheckedTable.of(
                          spark,
                          table,
                          source.key(),
                          files.stream().map(DataFile::path).sorted().toList()));
    } catch (IOException | RuntimeException leftToSparkSql) {
      return Optional.empty();
    }
  }

  /** In the file system's order, as Spark lists them. On HDFS, Spark SQL knows where blocks are. */
  private static List<DataFile> list(Configuration hadoop, Path path) throws IOException {
    FileSystem system = path.getFileSystem(hadoop);
    if (!system.getUri().getScheme().equals("file") || !system.exists(path)) {
      return List.of();
    }
    List<DataFile> files = new ArrayList<>();
    for (FileStatus status : system.listStatus(path)) {
      String name = status.getPath().getName();
      if (name.equals("_SUCCESS") || name.startsWith(".")) {
        continue;
      }
      if (!status.isFile() || status.getLen() == 0 || name.startsWith("_") || name.endsWith("_")) {
        return List.of();
      }
      files.add(
          new DataFile(
              status.getPath().toString(), status.getLen(), status.getModificationTime(), false));
    }
    return files;
  }

  @Override
  public Dataset<Row> read(Set<String> columns, Set<String> asText) {
    return throughSparkSql.get().read(columns, asText);
  }

  @Override
  public Scan scan(Set<String> columns, Set<String> asText) {
    StructType kept =
        new StructType(
            Arrays.stream(schema.fields())
                .filter(field -> columns.contains(field.name()))
                .toArray(StructField[]::new));
    return new SplitScan<>(
        spark, kept, ParquetSplit.partitions(files, spark.parallelism()), new ParquetBatches(kept));
  }

  @Override
  public long bytes() {
    return DataFile.bytes(files);
  }
}
