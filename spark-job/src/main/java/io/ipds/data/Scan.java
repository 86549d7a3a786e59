package io.ipds.data;

import io.ipds.engine.Causes;
import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Iterators;
import io.ipds.engine.Shards;
import io.ipds.engine.Sized;
import io.ipds.solver.Settings;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Some columns of a table, ready to be packed into blocks on the executors. */
public interface Scan {
  /** Packs one partition. It is given rows or batches, whichever the scan has. */
  interface Packer<B> {
    /** The row may be reused after the call. */
    void add(InternalRow row);

    default void add(ColumnarBatch batch) {
      for (int i = 0; i < batch.numRows(); i++) {
        add(batch.getRow(i));
      }
    }

    /** Packs what is waiting. */
    void finish();
  }

  /** Makes blocks of a partition's rows or batches, whose columns are in the given order. */
  interface Drain<B> extends Serializable {
    Iterator<B> drain(int partition, StructType columns, Iterator<?> input);
  }

  /** Does that with a packer for each partition. */
  interface Packers<B> extends Drain<B> {
    Packer<B> open(int partition, StructType columns, Consumer<B> output);

    /** Each block is packed only when it is needed. */
    @Override
    default Iterator<B> drain(int partition, StructType columns, Iterator<?> input) {
      Deque<B> packed = new ArrayDeque<>();
      Packer<B> packer = open(partition, columns, packed::add);
      return Iterators.until(
          () -> {
            while (packed.isEmpty() && input.hasNext()) {
              Object next = input.next();
              if (next instanceof ColumnarBatch batch) {
                packer.add(batch);
              } else {
                packer.add((InternalRow) next);
              }
            }
            if (packed.isEmpty()) {
              packer.finish();
            }
            return Optional.ofNullable(packed.poll());
          });
    }
  }

  StructType schema();

  <B> JavaRDD<B> pack(Drain<B> packers);

  /** The first blocks, at most this many. Little more than their rows is read. */
  default <B> List<B> head(Packers<B> packers, int count) {
    try {
      return pack(packers).take(count);
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      Causes.rethrowRefusal(e);
      throw e;
    }
  }

  /**
   * The blocks in the driver, if they can be loaded there without starting Spark. {@code size}
   * gives the bytes of one.
   */
  default <B> Optional<Shards<B>> packWithoutSpark(
      Drain<B> packers, ToLongFunction<B> size, long inputBytes) {
    return Optional.empty();
  }

  /** For blocks that are read only once. It starts Spark only if it must. */
  default <B> Shards<B> packUncached(Packers<B> packers, ToLongFunction<B> size, long inputBytes) {
    return packWithoutSpark(packers, size, inputBytes)
        .orElseGet(() -> new ExecutorShards<>(pack(packers)));
  }

  /** Caches the blocks. They are repartitioned if asked, or if most cores would have none. */
  default <B extends Sized> Shards<B> cache(
      Packers<B> packers, OptionalInt partitions, long inputBytes, Settings.Placement placement) {
    if (placement != Settings.Placement.EXECUTORS && partitions.isEmpty()) {
      Optional<Shards<B>> loaded = packWithoutSpark(packers, Sized::bytes, inputBytes);
      if (loaded.isPresent()) {
        return loaded.get();
      }
    }
    JavaRDD<B> blocks = pack(packers);
    int cores = blocks.context().defaultParallelism();
    int wanted =
        partitions.orElse(
            leavesCoresIdle(blocks.getNumPartitions(), cores, inputBytes)
                ? cores
                : blocks.getNumPartitions());
    return new ExecutorShards<>(
        wanted == blocks.getNumPartitions() ? blocks : ExecutorShards.repartition(blocks, wanted));
  }

  /** Whether these partitions of so many bytes of files would leave most cores without work. */
  static boolean leavesCoresIdle(int partitions, int cores, long inputBytes) {
    return partitions * 4 <= cores && inputBytes > 64 << 20;
  }
}
