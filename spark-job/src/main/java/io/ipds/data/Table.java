package io.ipds.data;

import java.util.Map;
import java.util.Optional;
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

  /**
   * Every column as it is typed, where the file is CSV, and after them the {@code columns} as
   * {@link #read} gives them, each under its {@link #parsedName}.
   */
  default Optional<Dataset<Row>> readTyped(Set<String> columns, Set<String> asText) {
    return Optional.empty();
  }

  static String parsedName(String column) {
    return "ipds parsed " + column;
  }

  /**
   * The name under which a CSV table gives a column's cells as they are spelled. It may be among
   * the names given to {@link #read} and {@link #scan}, beside the column's own.
   */
  static String spelledName(String column) {
    return "ipds spelled " + column;
  }

  /**
   * The name under which {@link #scan} gives a date or a timestamp in its own type. Under the
   * column's own name it is text.
   */
  static String uncastName(String column) {
    return "ipds uncast " + column;
  }

  /**
   * Those of these columns that Parquet would hold in another type than {@link #read} gives them,
   * since a text file states none. It may take a pass over the rows.
   */
  default Map<String, InferredColumn> inferTypes(Set<String> columns, Set<String> asText) {
    return Map.of();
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
    return new FrameTable(frame, frame.schema(), 0);
  }
}
