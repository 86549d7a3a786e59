package io.ipds.data.parquet;

import io.ipds.data.DataFile;
import io.ipds.data.SplitScan;
import io.ipds.engine.Iterators;
import io.ipds.engine.TaskEnd;
import io.ipds.engine.files.LocalFiles;
import io.ipds.solver.Refusal;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.FileSplit;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl;
import org.apache.parquet.hadoop.ParquetInputFormat;
import org.apache.spark.rdd.InputFileBlockHolder;
import org.apache.spark.sql.execution.datasources.SchemaColumnConvertNotSupportedException;
import org.apache.spark.sql.execution.datasources.parquet.ParquetReadSupport;
import org.apache.spark.sql.execution.datasources.parquet.VectorizedParquetRecordReader;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Reads some columns of a split: as {@link DecodedBatches} where it can, and else with Spark's
 * vectorized reader.
 */
record ParquetBatches(StructType columns) implements SplitScan.Reader<ParquetSplit, ColumnarBatch> {
  static final int BATCH_ROWS = 4096;

  /** The reader needs these stated. None matters to plain columns, but for the first. */
  private static final List<String> OFF =
      List.of(
          "spark.sql.caseSensitive",
          "spark.sql.parquet.binaryAsString",
          "spark.sql.parquet.int96AsTimestamp",
          "spark.sql.parquet.inferTimestampNTZ.enabled",
          "spark.sql.legacy.parquet.nanosAsLong");

  @Override
  public Iterator<ColumnarBatch> open(Configuration hadoop, ParquetSplit split) {
    InputFileBlockHolder.set(split.file().path(), split.start(), split.length());
    TaskEnd.register(InputFileBlockHolder::unset);
    return DecodedBatches.open(hadoop, split, columns).orElseGet(() -> withSpark(hadoop, split));
  }

  Iterator<ColumnarBatch> withSpark(Configuration hadoop, ParquetSplit split) {
    hadoop.set(ParquetInputFormat.READ_SUPPORT_CLASS, ParquetReadSupport.class.getName());
    hadoop.set(ParquetReadSupport.SPARK_ROW_REQUESTED_SCHEMA(), columns.json());
    OFF.forEach(key -> hadoop.setBoolean(key, false));
    // On a local disk, vectored reads only add a copy.
    hadoop.setIfUnset("parquet.hadoop.vectored.io.enabled", "false");

    VectorizedParquetRecordReader reader = new VectorizedParquetRecordReader(false, BATCH_ROWS);
    TaskEnd.register(() -> close(reader, split));
    Path file = new Path(split.file().path());
    try {
      reader.initialize(
          new FileSplit(file, split.start(), split.length(), new String[0]),
          new TaskAttemptContextImpl(LocalFiles.settingsFor(hadoop, file), new TaskAttemptID()));
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      throw split.file().unreadable(e);
    }
    return Iterators.until(() -> next(reader, split));
  }

  private static Optional<ColumnarBatch> next(
      VectorizedParquetRecordReader reader, ParquetSplit split) {
    try {
      ColumnarBatch batch = reader.resultBatch();
      if (reader.nextBatch()) {
        return Optional.of(batch);
      }
    } catch (SchemaColumnConvertNotSupportedException e) {
      throw mismatch(split.file().path(), e.getColumn(), e.getPhysicalType(), e.getLogicalType());
    } catch (Exception e) {
      throw split.file().unreadable(e);
    }
    close(reader, split);
    return Optional.empty();
  }

  static Refusal mismatch(String path, String column, String stored, String expected) {
    return new Refusal(
        DataFile.shown(path)
            + ": column "
            + column
            + " holds "
            + stored
            + ", but "
            + expected
            + " in the first file: give it one type in every file");
  }

  private static void close(VectorizedParquetRecordReader reader, ParquetSplit split) {
    try {
      reader.close();
    } catch (IOException e) {
      throw split.file().unreadable(e);
    }
  }
}
