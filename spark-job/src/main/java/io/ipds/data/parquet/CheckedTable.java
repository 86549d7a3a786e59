package io.ipds.data.parquet;

import io.ipds.data.ColumnMarks;
import io.ipds.data.DataFile;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.engine.LazySpark;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A table of Parquet files, with what their footers add: which columns are a pandas index, and
 * which differ between files. Spark takes the schema from one file, and reads another's decimals,
 * dates and unsigned integers as the plain integers in which they are stored. Such a column is
 * refused if it is used.
 */
public final class CheckedTable implements Table {
  private final Table table;
  private final StructType schema;

  /** By the table's name for it, the first stored column that would be misread. */
  private final Map<String, StoredColumn> misread = new HashMap<>();

  private final Map<String, String> guessed = new HashMap<>();

  private CheckedTable(Table table, String key, List<StoredColumn> stored) {
    this.table = table;
    Set<String> indices =
        stored.stream()
            .filter(column -> column.isIndex)
            .map(column -> column.name)
            .collect(Collectors.toSet());
    schema =
        new StructType(
            Arrays.stream(table.schema().fields())
                .map(field -> indices.contains(field.name()) ? ColumnMarks.index(field) : field)
                .toArray(StructField[]::new));
    Map<String, List<StoredColumn>> kinds = new LinkedHashMap<>();
    for (StoredColumn column : stored) {
      kinds.computeIfAbsent(Names.folded(column.name), name -> new ArrayList<>()).add(column);
    }
    for (StructField field : table.schema().fields()) {
      List<StoredColumn> own = kinds.remove(Names.folded(field.name()));
      if (own != null && own.size() > 1) {
        own.stream()
            .filter(column -> column.isMisreadAs(field.dataType()))
            .findFirst()
            .ifPresent(column -> misread.put(field.name(), column));
      }
    }
    if (!kinds.isEmpty()) {
      StoredColumn left = kinds.values().iterator().next().get(0);
      guessed.put(
          key + ".options.mergeSchema",
          "false, which leaves out column '" + left.name + "' of " + DataFile.shown(left.path));
    }
  }

  /** The table itself, if its files' footers add nothing. {@code key} is its place in the job. */
  public static Table of(LazySpark spark, Table table, String key, List<String> paths) {
    CheckedTable checked = new CheckedTable(table, key, StoredColumn.distinct(spark, paths));
    return checked.guessed.isEmpty()
            && checked.misread.isEmpty()
            && checked.schema.equals(table.schema())
        ? table
        : checked;
  }

  private void requireReadable(Set<String> columns) {
    for (String name : schema.fieldNames()) {
      StoredColumn column = misread.get(name);
      if (column != null && (columns.contains(name) || columns.contains(Table.uncastName(name)))) {
        throw ParquetBatches.mismatch(
            column.path, name, column.kind, schema().apply(name).dataType().simpleString());
      }
    }
  }

  @Override
  public StructType schema() {
    return schema;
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
    return guessed;
  }

  @Override
  public long bytes() {
    return table.bytes();
  }
}
