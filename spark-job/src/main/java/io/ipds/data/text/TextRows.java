package io.ipds.data.text;

import io.ipds.data.DataFile;
import io.ipds.data.RowLocation;
import io.ipds.data.Scan;
import io.ipds.data.SplitScan;
import io.ipds.engine.Iterators;
import io.ipds.engine.LazySpark;
import io.ipds.engine.PartitionSourceRdd;
import io.ipds.engine.TaskEnd;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.UserDefinedType;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * The rows of text files, through a parser of lines.
 *
 * @param charset is detected for each file where it is absent
 */
record TextRows(
    LazySpark spark,
    List<DataFile> files,
    Optional<Charset> charset,
    boolean splittable,
    StructType schema,
    TextRows.Parser parser) {
  private static final long MIN_SPLIT = 8 << 20;
  private static final long MAX_SPLIT = 128 << 20;

  /** Makes, for some lines, the source of their rows. */
  interface Parser extends Serializable {
    Supplier<Optional<Row>> over(Lines lines);

    /** The same rows in Spark's own format, one by one or in batches. */
    default Iterator<Object> forScan(Lines lines, StructType columns) {
      return rows(lines, this, TextRows::internal);
    }
  }

  Dataset<Row> frame() {
    Parser own = parser;
    List<List<Lines.Split>> partitions = partitions();
    return spark
        .session()
        .createDataFrame(
            PartitionSourceRdd.of(
                spark.context(),
                partitions.size(),
                SplitScan.source(
                    spark.context(),
                    partitions,
                    (hadoop, split) -> rows(new Lines(hadoop, split), own, row -> row))),
            schema);
  }

  Scan scan() {
    Parser own = parser;
    StructType columns = schema;
    return new SplitScan<>(
        spark,
        schema,
        partitions(),
        (hadoop, split) -> own.forScan(new Lines(hadoop, split), columns));
  }

  @SuppressWarnings("unchecked")
  private static InternalRow internal(Row row) {
    Object[] cells = new Object[row.size()];
    for (int j = 0; j < cells.length; j++) {
      cells[j] = row.get(j);
      if (cells[j] instanceof String text) {
        cells[j] = UTF8String.fromString(text);
      } else if (cells[j] instanceof Vector vector) {
        cells[j] = ((UserDefinedType<Vector>) SQLDataTypes.VectorType()).serialize(vector);
      }
    }
    return new GenericInternalRow(cells);
  }

  private List<List<Lines.Split>> partitions() {
    long total = DataFile.bytes(files);
    long size = Math.max(MIN_SPLIT, Math.min(MAX_SPLIT, total / spark.parallelism() + 1));
    List<List<Lines.Split>> partitions = new ArrayList<>();
    long filled = size;
    for (DataFile file : files) {
      Charset encoding =
          charset.orElseGet(
              () ->
                  Encodings.detect(
                      file.head(spark.hadoop(), files.size() > 8 ? 1 << 16 : CsvTable.HEAD_BYTES)));
      boolean whole =
          !splittable || file.compressed() || Encodings.isWide(encoding) || file.length() <= size;
      for (long start = 0; start == 0 || (!whole && start < file.length()); start += size) {
        if (filled >= size) {
          partitions.add(new ArrayList<>());
          filled = 0;
        }
        partitions
            .get(partitions.size() - 1)
            .add(
                whole
                    ? Lines.Split.whole(file, encoding)
                    : new Lines.Split(file, encoding.name(), start, start + size));
        filled += whole ? file.length() : Math.min(size, file.length() - start);
      }
    }
    return partitions;
  }

  private static <T> Iterator<T> rows(Lines lines, Parser parser, Function<Row, T> form) {
    RowLocation.follow(lines::place);
    return until(lines, () -> parser.over(lines), form);
  }

  /** What a source gives until it ends. The lines are closed then, or when the task does. */
  static <S, T> Iterator<T> until(
      Lines lines, Supplier<Supplier<Optional<S>>> opener, Function<S, T> form) {
    TaskEnd.register(
        () -> {
          RowLocation.forget();
          lines.close();
        });
    Supplier<Optional<S>> source = opener.get();
    return Iterators.until(
        () -> {
          Optional<S> item = source.get();
          if (item.isEmpty()) {
            lines.close();
          }
          return item.map(form);
        });
  }
}
