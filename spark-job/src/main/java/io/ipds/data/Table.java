package io.ipds.data;

import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/** A table whose columns are known, and whose rows have not been read yet. */
public interface Table {
  StructType schema();

  /**
   * At least these columns. Only they are checked, so a flaw in another column does no harm.
   *
   * @param asText columns that are wanted as they are spelled, where the file is text
   */
  Dataset<Row> read(Set<String> columns, Set<String> asText);

  /** Just these columns, to be packed. The arguments are those of {@link #read}. */
  default Scan scan(Set<String> columns, Set<String> asText) {
    return FrameScan.of(read(columns, asText), columns);
  }

  /** Says that these numeric columns are bounds, where a text file may spell out an infinity. */
  default Table withBounds(Set<String> columns) {
    return this;
  }

  /** What had to be guessed about the file, by the key that would settle it. */
  default Map<String, String> guessed() {
    return Map.of();
  }

  /** The size of its files, or 0 if that is unknown. */
  long bytes();

  static Table of(Dataset<Row> frame) {
    return of(frame, 0);
  }

  static Table of(Dataset<Row> frame, long bytes) {
    return new Table() {
      @Override
      public long bytes() {
        return bytes;
      }

      @Override
      public StructType schema() {
        return frame.schema();
      }

      @Override
      public Dataset<Row> read(Set<String> columns, Set<String> asText) {
        return frame;
      }
    };
  }
}
