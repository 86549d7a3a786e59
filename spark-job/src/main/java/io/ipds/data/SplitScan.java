package io.ipds.data;

import io.ipds.engine.DriverShards;
import io.ipds.engine.Iterators;
import io.ipds.engine.LazySpark;
import io.ipds.engine.PartitionSourceRdd;
import io.ipds.engine.Shards;
import io.ipds.engine.files.HadoopSettings;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToLongFunction;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.types.StructType;

/**
 * Reads pieces of files with no query, which spares the seconds that Spark SQL takes to start.
 *
 * @param partitions the pieces that each task reads, in order
 * @param reader gives an {@link InternalRow} or a {@link ColumnarBatch} at a time
 */
public record SplitScan<S extends Serializable>(
    LazySpark spark, StructType schema, List<List<S>> partitions, Reader<S, ?> reader)
    implements Scan {
  /** Opens one piece on an executor. It must close it too, at the latest when the task ends. */
  public interface Reader<S, T> extends Serializable {
    Iterator<T> open(Configuration hadoop, S split);
  }

  @Override
  public <B> JavaRDD<B> pack(Drain<B> packers) {
    StructType columns = schema;
    PartitionSourceRdd.Source<?> input = source(spark.context(), partitions, reader);
    return PartitionSourceRdd.of(
        spark.context(),
        partitions.size(),
        index -> packers.drain(index, columns, input.open(index)));
  }

  @Override
  public <B> Optional<Shards<B>> packWithoutSpark(
      Drain<B> packers, ToLongFunction<B> size, long inputBytes) {
    if (!spark.canBeSpared()
        || inputBytes > DriverShards.maxBytes()
        || Scan.leavesCoresIdle(partitions.size(), spark.parallelism(), inputBytes)) {
      return Optional.empty();
    }
    Configuration shared = spark.hadoop();
    return DriverShards.load(
        spark,
        partitions.size(),
        index -> {
          Configuration hadoop = new Configuration(shared);
          return packers.drain(
              index,
              schema,
              Iterators.joined(partitions.get(index), split -> reader.open(hadoop, split)));
        },
        size);
  }

  @Override
  public <B> List<B> head(Packers<B> packers, int count) {
    if (!spark.canBeSpared()) {
      return Scan.super.head(packers, count);
    }
    Configuration hadoop = new Configuration(spark.hadoop());
    List<S> splits = partitions.stream().flatMap(List::stream).toList();
    return DriverShards.head(
        () ->
            packers.drain(0, schema, Iterators.joined(splits, split -> reader.open(hadoop, split))),
        count);
  }

  /** What the reader finds in each partition's pieces. */
  public static <S extends Serializable, T> PartitionSourceRdd.Source<T> source(
      JavaSparkContext spark, List<List<S>> partitions, Reader<S, T> reader) {
    HadoopSettings settings = new HadoopSettings(spark);
    return index -> {
      Configuration hadoop = settings.get();
      return Iterators.joined(partitions.get(index), split -> reader.open(hadoop, split));
    };
  }
}
