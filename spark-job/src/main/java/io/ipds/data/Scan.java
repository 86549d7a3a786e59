package io.ipds.data;

import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Iterators;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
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

  /** Makes the packer of a partition whose columns are in the given order. */
  interface Packers<B> extends Serializable {
    Packer<B> open(int partition, StructType columns, Consumer<B> output);

    /** The blocks of a partition's rows or batches, each packed only when it is needed. */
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

  <B> JavaRDD<B> pack(Packers<B> packers);

  /** Caches the blocks. They are dealt out anew if asked, or if most cores would have none. */
  default <B> ExecutorShards<B> cache(Packers<B> packers, OptionalInt partitions, long inputBytes) {
    JavaRDD<B> blocks = pack(packers);
    int cores = blocks.context().defaultParallelism();
    int wanted =
        partitions.orElse(
            blocks.getNumPartitions() * 4 <= cores && inputBytes > 64 << 20
                ? cores
                : blocks.getNumPartitions());
    return new ExecutorShards<>(
        wanted == blocks.getNumPartitions() ? blocks : ExecutorShards.repartition(blocks, wanted));
  }
}
