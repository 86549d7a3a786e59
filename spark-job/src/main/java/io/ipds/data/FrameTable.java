package io.ipds.data;

import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/** A table that Spark SQL reads. */
record FrameTable(Dataset<Row> frame, StructType schema, long bytes) implements Table {
  /**
   * {@code place} names the table in messages. {@code marked} is the frame's schema, with any
   * {@link ColumnMarks}.
   */
  static Table of(String place, Dataset<Row> frame, StructType marked, long bytes) {
    StructType schema = ColumnMarks.twins(place, marked);
    return new FrameTable(
        schema.equals(marked) ? frame : frame.toDF(schema.fieldNames()), schema, bytes);
  }

  @Override
  public Dataset<Row> read(Set<String> columns, Set<String> asText) {
    return frame;
  }
}
