package io.ipds.data.parquet;

import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.ipds.engine.LazySpark;
import io.ipds.engine.files.HadoopSettings;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.IntegralType;
import org.jspecify.annotations.Nullable;

/** A column as a Parquet file's footer states it. It is a class, as Kryo knows no records. */
final class StoredColumn implements Serializable {
  private static final long serialVersionUID = 1;

  /** More footers than this are read by the executors. */
  private static final int MAX_ON_DRIVER = 32;

  final String path;
  final String name;
  final String kind;
  final boolean isIndex;

  /** A signed integer with fewer bits than this reads the column wrongly, and without an error. */
  private final int bits;

  private StoredColumn(String path, Type column, boolean isIndex) {
    this.isIndex = isIndex;
    this.path = path;
    name = column.getName();
    kind = ParquetSchema.kind(column);
    bits = kind.startsWith("INT") ? bits(column.getLogicalTypeAnnotation()) : 0;
  }

  private static int bits(@Nullable LogicalTypeAnnotation logical) {
    if (logical instanceof IntLogicalTypeAnnotation integer) {
      return integer.isSigned() ? 0 : integer.getBitWidth() + 1;
    }
    boolean whole =
        logical == null
            || logical.toString().equals("UNKNOWN")
            || (logical instanceof DecimalLogicalTypeAnnotation decimal && decimal.getScale() == 0);
    return whole ? 0 : Integer.MAX_VALUE;
  }

  /** Each name and kind in these files once, with the first file that has it. */
  static List<StoredColumn> distinct(LazySpark spark, List<String> paths) {
    if (paths.size() <= MAX_ON_DRIVER || spark.canBeSpared()) {
      return read(spark.hadoop(), paths.iterator());
    }
    HadoopSettings settings = new HadoopSettings(spark.context());
    Map<List<String>, StoredColumn> seen = new LinkedHashMap<>();
    spark
        .context()
        .parallelize(paths)
        .mapPartitions(part -> read(settings.get(), part).iterator())
        .collect()
        .forEach(column -> column.addTo(seen));
    return new ArrayList<>(seen.values());
  }

  private static List<StoredColumn> read(Configuration hadoop, Iterator<String> paths) {
    Map<List<String>, StoredColumn> seen = new LinkedHashMap<>();
    paths.forEachRemaining(path -> columns(hadoop, path).forEach(column -> column.addTo(seen)));
    return new ArrayList<>(seen.values());
  }

  /** A damaged file is left to its reader, which refuses it, or passes over it if told to. */
  private static List<StoredColumn> columns(Configuration hadoop, String path) {
    try {
      FileMetaData footer = ParquetSchema.footer(hadoop, path);
      Set<String> indices = pandasIndices(footer);
      return footer.getSchema().getFields().stream()
          .map(column -> new StoredColumn(path, column, indices.contains(column.getName())))
          .toList();
    } catch (IOException | RuntimeException damaged) {
      return List.of();
    }
  }

  private static Set<String> pandasIndices(FileMetaData footer) throws IOException {
    Set<String> names = new HashSet<>();
    String pandas = footer.getKeyValueMetaData().get("pandas");
    if (pandas != null) {
      // The JSON that pandas writes may hold NaN.
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .build()
          .readTree(pandas)
          .path("index_columns")
          .forEach(name -> names.add(name.asText()));
    }
    return names;
  }

  private void addTo(Map<List<String>, StoredColumn> seen) {
    seen.putIfAbsent(List.of(name, kind), this);
  }

  /** Spark 4 reads 32-bit integers as doubles too. */
  boolean isMisreadAs(DataType type) {
    return type instanceof IntegralType
        ? bits > 8 * type.defaultSize()
        : type.equals(DataTypes.DoubleType) && bits > 32;
  }
}
