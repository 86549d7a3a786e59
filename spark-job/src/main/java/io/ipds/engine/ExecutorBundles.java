package io.ipds.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.spark.Partitioner;
import org.apache.spark.SparkEnv;
import org.apache.spark.rdd.PartitionCoalescer;
import org.apache.spark.rdd.PartitionGroup;
import org.apache.spark.rdd.RDD;
import org.apache.spark.storage.BlockId;
import org.apache.spark.storage.BlockManager$;
import org.apache.spark.storage.RDDBlockId;
import scala.Option;
import scala.collection.JavaConverters;

/**
 * Groups the partitions that an executor has cached into one task for each of its cores, since
 * every task costs the driver time. A partition that is not cached stays a task of its own, so that
 * loading is spread over the executors, and so is the loading again of what one has lost.
 *
 * <p>Spark 3.5 wants a coalescer to be a scala.Serializable, which Scala 2.13 lacks. A Partitioner
 * is the right kind of serializable under both.
 */
final class ExecutorBundles extends Partitioner implements PartitionCoalescer {
  private static final long serialVersionUID = 1;

  /** A task's partitions, and where to run it: empty for anywhere. */
  private record Bundle(String place, List<Integer> partitions) {}

  private final transient List<Bundle> bundles = new ArrayList<>();

  /** Asks Spark where the partitions of this RDD are now. */
  ExecutorBundles(RDD<?> cached, int cores) {
    BlockId[] blocks =
        IntStream.range(0, cached.getNumPartitions())
            .mapToObj(partition -> new RDDBlockId(cached.id(), partition))
            .toArray(BlockId[]::new);
    scala.collection.Map<BlockId, ?> places =
        BlockManager$.MODULE$.blockIdsToLocations(blocks, SparkEnv.get(), null);
    Map<String, List<Integer>> held = new TreeMap<>();
    for (int partition = 0; partition < blocks.length; partition++) {
      scala.collection.Iterator<?> holders =
          ((scala.collection.Iterable<?>) places.apply(blocks[partition])).iterator();
      if (holders.hasNext()) {
        held.computeIfAbsent(holders.next().toString(), executor -> new ArrayList<>())
            .add(partition);
      } else {
        bundles.add(new Bundle("", List.of(partition)));
      }
    }
    held.forEach(
        (executor, partitions) -> {
          int tasks = Math.min(partitions.size(), (cores + held.size() - 1) / held.size());
          for (int task = 0; task < tasks; task++) {
            bundles.add(
                new Bundle(
                    executor,
                    IntStream.iterate(task, k -> k < partitions.size(), k -> k + tasks)
                        .mapToObj(partitions::get)
                        .toList()));
          }
        });
  }

  @Override
  public int numPartitions() {
    return bundles.size();
  }

  /** The bundle of a partition. */
  @Override
  public int getPartition(Object partition) {
    return IntStream.range(0, bundles.size())
        .filter(k -> bundles.get(k).partitions().contains(partition))
        .findFirst()
        .orElseThrow();
  }

  @Override
  @SuppressWarnings("deprecation") // Scala 2.12 lacks its successor.
  public PartitionGroup[] coalesce(int count, RDD<?> parent) {
    return bundles.stream()
        .map(
            bundle -> {
              PartitionGroup group =
                  new PartitionGroup(
                      Option.apply(bundle.place().isEmpty() ? null : bundle.place()));
              bundle
                  .partitions()
                  .forEach(
                      partition ->
                          JavaConverters.bufferAsJavaList(group.partitions())
                              .add(parent.partitions()[partition]));
              return group;
            })
        .toArray(PartitionGroup[]::new);
  }
}
