package io.ipds.data.parquet;

import io.ipds.data.DataFile;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/**
 * A table of Parquet files whose columns differ. Spark takes the schema from one file, and reads
 * another's decimals, dates and unsigned integers as the plain integers in which they are stored.
 * Such a column is refused if it is used.
 */
public final class MixedTable implements Table {
  private final Table table;
  private final String key;
  private final List<StoredColumn> stored;

  private MixedTable(Table table, String key, List<StoredColumn> stored) {
    this.table = table;
    this.key = key;
    this.stored = stored;
  }

  /** The table itself, if these files of it agree. {@code key} is its place in the job. */
  public static Table checked(JavaSparkContext spark, Table table, String key, List<String> paths) {
    if (paths.size() < 2) {
      return table;
    }
    MixedTable mixed = new MixedTable(table, key, StoredColumn.distinct(spark, paths));
    return mixed.guessed().isEmpty() && mixed.stored.stream().noneMatch(mixed::isMisread)
        ? table
        : mixed;
  }

  private boolean isMisread(StoredColumn column) {
    return Names.find(column.name(), List.of(schema().fieldNames()))
            .filter(name -> column.isMisreadAs(schema().apply(name).dataType()))
            .isPresent()
        && stored.stream().filter(other -> other.isNamed(column.name())).count() > 1;
  }

  private void requireReadable(Set<String> columns) {
    for (String name : columns) {
      for (StoredColumn column : stored) {
        if (column.isNamed(name) && isMisread(column)) {
          throw ParquetBatches.mismatch(
              column.path(), name, column.kind(), schema().apply(name).dataType().simpleString());
        }
      }
    }
  }

  @Override
  public StructType schema() {
    return table.schema();
  }

  @Override
  public Dataset<Row> read(Set<String> columns, Set<String> asText) {
    requireReadable(columns);
    return table.read(columns, asText);
  }

  @Override
  public Scan scan(Set<String> columns, Set<String> asText) {
    requireReadable(columns);
    return table.scan(columns, asText);
  }

  /** Names a column that the schema lacks. */
  @Override
  public Map<String, String> guessed() {
    Set<String> known = Set.of(schema().fieldNames());
    return stored.stream()
        .filter(column -> Names.find(column.name(), known).isEmpty())
        .findFirst()
        .map(
            column ->
                Map.of(
                    key + ".options.mergeSchema",
                    "false, which leaves out column '"
                        + column.name()
                        + "' of "
                        + DataFile.shown(column.path())))
        .orElse(Map.of());
  }

  @Override
  public long bytes() {
    return table.bytes();
  }
}
