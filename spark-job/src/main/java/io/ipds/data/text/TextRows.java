package io.ipds.data.text;

import io.ipds.data.DataFile;
import io.ipds.data.Place;
import io.ipds.engine.Iterators;
import io.ipds.engine.Shared;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.SerializableConfiguration;
import org.apache.spark.util.TaskCompletionListener;

/** Turns text files into an RDD of rows, through a parser of lines. */
final class TextRows {
  private static final long LEAST_SPLIT = 8 << 20;
  private static final long MOST_SPLIT = 128 << 20;

  /** Makes, for some lines, the source of their rows. */
  interface Parser extends Serializable {
    Supplier<Optional<Row>> over(Lines lines);
  }

  private TextRows() {}

  /** {@code charset} is detected for each file where it is absent. */
  static JavaRDD<Row> read(
      SparkSession session,
      List<DataFile> files,
      Optional<Charset> charset,
      boolean splittable,
      Parser parser) {
    JavaSparkContext spark = JavaSparkContext.fromSparkContext(session.sparkContext());
    long total = DataFile.bytes(files);
    long size = Math.max(LEAST_SPLIT, Math.min(MOST_SPLIT, total / spark.defaultParallelism() + 1));
    List<List<Lines.Split>> partitions = new ArrayList<>();
    long filled = size;
    for (DataFile file : files) {
      Charset encoding =
          charset.orElseGet(
              () ->
                  Encodings.detect(
                      file.head(
                          spark.hadoopConfiguration(),
                          files.size() > 8 ? 1 << 16 : CsvTable.HEAD_BYTES)));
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
    Broadcast<SerializableConfiguration> hadoop =
        spark.broadcast(new SerializableConfiguration(spark.hadoopConfiguration()));
    Shared<ArrayList<List<Lines.Split>>> plan = Shared.carried(new ArrayList<>(partitions));
    return spark
        .parallelize(IntStream.range(0, partitions.size()).boxed().toList(), partitions.size())
        .flatMap(index -> plan.get().get(index).iterator())
        .flatMap(split -> rows(new Lines(hadoop.value().value(), split), parser));
  }

  private static Iterator<Row> rows(Lines lines, Parser parser) {
    TaskContext.get()
        .addTaskCompletionListener(
            (TaskCompletionListener)
                context -> {
                  Place.forget();
                  lines.close();
                });
    Place.follow(lines::place);
    Supplier<Optional<Row>> source = parser.over(lines);
    return Iterators.until(
        () -> {
          Optional<Row> row = source.get();
          if (row.isEmpty()) {
            lines.close();
          }
          return row;
        });
  }
}
