package io.ipds.data.parquet;

import io.ipds.data.DataFile;
import io.ipds.engine.files.LocalFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The Spark types of a Parquet file's columns, where each is of a kind that needs no conversion.
 */
final class ParquetSchema {
  /** By the physical type, and the logical one if there is any. */
  private static final Map<String, DataType> TYPES =
      Map.of(
          "DOUBLE", DataTypes.DoubleType,
          "FLOAT", DataTypes.FloatType,
          "BOOLEAN", DataTypes.BooleanType,
          "INT64", DataTypes.LongType,
          "INT64 INTEGER(64,true)", DataTypes.LongType,
          "INT32", DataTypes.IntegerType,
          "INT32 INTEGER(32,true)", DataTypes.IntegerType,
          "INT32 INTEGER(16,true)", DataTypes.ShortType,
          "INT32 INTEGER(8,true)", DataTypes.ByteType,
          "BINARY STRING", DataTypes.StringType);

  private ParquetSchema() {}

  static Optional<StructType> of(Configuration hadoop, DataFile file) throws IOException {
    List<StructField> fields = new ArrayList<>();
    for (Type column : footer(hadoop, file.path()).getSchema().getFields()) {
      Optional<DataType> type = typeOf(column);
      if (type.isEmpty()) {
        return Optional.empty();
      }
      fields.add(DataTypes.createStructField(column.getName(), type.get(), true));
    }
    return Optional.of(new StructType(fields.toArray(StructField[]::new)));
  }

  static Optional<DataType> typeOf(Type column) {
    return Optional.ofNullable(TYPES.get(kind(column)));
  }

  static FileMetaData footer(Configuration hadoop, String path) throws IOException {
    return footer(hadoop, path, ParquetMetadataConverter.SKIP_ROW_GROUPS).getFileMetaData();
  }

  static ParquetMetadata footer(
      Configuration hadoop, String path, ParquetMetadataConverter.MetadataFilter rowGroups)
      throws IOException {
    Path file = new Path(path);
    ParquetReadOptions options =
        HadoopReadOptions.builder(hadoop).withMetadataFilter(rowGroups).build();
    try (ParquetFileReader reader =
        ParquetFileReader.open(
            HadoopInputFile.fromPath(file, LocalFiles.settingsFor(hadoop, file)), options)) {
      return reader.getFooter();
    }
  }

  static String kind(Type column) {
    if (!column.isPrimitive() || column.isRepetition(Type.Repetition.REPEATED)) {
      return "nested";
    }
    LogicalTypeAnnotation logical = column.getLogicalTypeAnnotation();
    return column.asPrimitiveType().getPrimitiveTypeName() + (logical == null ? "" : " " + logical);
  }
}
