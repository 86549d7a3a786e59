package io.ipds.data;

import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Iterators;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Reads a frame's rows in Spark's own format. Where the frame is a bare scan of columnar files, its
 * batches come as they are, with no copy into rows.
 */
public final class Scan {
  private static final String MOST_FIELDS = "spark.sql.codegen.maxFields";
  private static final int MOST_BATCH_COLUMNS = 2000;

  private Scan() {}

  /** Packs one partition. It is given rows or batches, whichever the scan has. */
  public interface Packer<B> {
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
  public interface Packers<B> extends Serializable {
    Packer<B> open(int partition, StructType columns, Consumer<B> output);
  }

  public static <B> JavaRDD<B> pack(Dataset<Row> frame, Packers<B> packers) {
    // Spark plans no batches for over 100 columns, to spare its generated code. Packers need none.
    SQLConf settings = frame.sparkSession().sessionState().conf();
    String before = settings.getConfString(MOST_FIELDS);
    Optional<SparkPlan> scan;
    try {
      settings.setConfString(
          MOST_FIELDS, Integer.toString(Math.max(MOST_BATCH_COLUMNS, Integer.parseInt(before))));
      scan = bareScan(frame.queryExecution().sparkPlan());
    } finally {
      settings.setConfString(MOST_FIELDS, before);
    }
    if (scan.isPresent()) {
      StructType columns = scan.get().schema();
      return scan.get()
          .executeColumnar()
          .toJavaRDD()
          .mapPartitionsWithIndex(
              (index, batches) -> drain(batches, index, columns, packers, Packer::add), false);
    }
    StructType columns = frame.schema();
    return frame
        .queryExecution()
        .toRdd()
        .toJavaRDD()
        .mapPartitionsWithIndex(
            (index, rows) -> drain(rows, index, columns, packers, Packer::add), false);
  }

  private static Optional<SparkPlan> bareScan(SparkPlan plan) {
    // A projection that only reorders the scan's columns can be passed over.
    SparkPlan scan =
        plan instanceof ProjectExec project && names(project.child()).equals(names(project))
            ? project.child()
            : plan;
    return Optional.of(scan)
        .filter(leaf -> leaf instanceof FileSourceScanExec && leaf.supportsColumnar());
  }

  /** The identities of a plan's output columns: a computed column has a new one. */
  private static Set<Long> names(SparkPlan plan) {
    Set<Long> identities = new HashSet<>();
    Iterators.of(plan.outputSet().iterator())
        .forEachRemaining(attribute -> identities.add(attribute.exprId().id()));
    return identities;
  }

  private static <T, B> Iterator<B> drain(
      Iterator<T> input,
      int partition,
      StructType columns,
      Packers<B> packers,
      BiConsumer<Packer<B>, T> add) {
    Deque<B> packed = new ArrayDeque<>();
    Packer<B> packer = packers.open(partition, columns, packed::add);
    return Iterators.until(
        () -> {
          while (packed.isEmpty() && input.hasNext()) {
            add.accept(packer, input.next());
          }
          if (packed.isEmpty()) {
            packer.finish();
          }
          return Optional.ofNullable(packed.poll());
        });
  }

  /** Caches the blocks. They are dealt out anew if asked, or if most cores would have none. */
  public static <B> ExecutorShards<B> shards(
      JavaRDD<B> blocks, OptionalInt partitions, long inputBytes) {
    int cores = blocks.context().defaultParallelism();
    int wanted =
        partitions.orElse(
            blocks.getNumPartitions() * 4 <= cores && inputBytes > 64 << 20
                ? cores
                : blocks.getNumPartitions());
    return new ExecutorShards<>(
        wanted == blocks.getNumPartitions() ? blocks : ExecutorShards.deal(blocks, wanted));
  }
}
