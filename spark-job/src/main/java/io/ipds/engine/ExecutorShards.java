package io.ipds.engine;

import io.ipds.solver.Budget;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.storage.StorageLevel;

/** Blocks cached in an RDD. What does not fit in memory spills, and what is lost is read again. */
public final class ExecutorShards<B> implements Shards<B> {

  private final JavaSparkContext spark;
  private final JavaRDD<B> blocks;
  private final List<Broadcast<?>> broadcasts = new ArrayList<>();
  private final RoundRunner rounds;
  private final boolean ownsBlocks;

  /** Caches the blocks, which the first round will compute. */
  public ExecutorShards(JavaRDD<B> blocks) {
    spark = JavaSparkContext.fromSparkContext(blocks.context());
    JavaRDD<B> some = blocks.getNumPartitions() > 0 ? blocks : spark.parallelize(List.of(), 1);
    this.blocks = some.persist(StorageLevel.MEMORY_AND_DISK()).setName("IPDS blocks");
    rounds = new RoundRunner(this.blocks, () -> {});
    ownsBlocks = true;
  }

  private ExecutorShards(ExecutorShards<B> owner, Budget budget) {
    spark = owner.spark;
    blocks = owner.blocks;
    rounds = new RoundRunner(this.blocks, budget::chargeRound);
    ownsBlocks = false;
  }

  @Override
  public Shards<B> forSolve(Budget budget) {
    return new ExecutorShards<>(this, budget);
  }

  @Override
  public Shards<B> place(Settings.Placement placement, long bytes) {
    if (placement == Settings.Placement.EXECUTORS
        || (placement == Settings.Placement.AUTO
            && bytes > Math.min(SMALL, DriverShards.maxBytes()))) {

      return this;
    }
    if (bytes > DriverShards.maxBytes()) {
      close();
      throw new Refusal(
          "the data takes "
              + (bytes >> 20)
              + " MB, too much for this driver: set solver.placement = executors");
    }
    List<List<B>> parts = loading(() -> reduce("move small data to the driver", new Gather<>()));
    close();
    return new DriverShards<>(() -> spark, parts, 1);
  }

  /** Repartitions the blocks into this many partitions, in an order that is the same every time. */
  public static <B> JavaRDD<B> repartition(JavaRDD<B> blocks, int partitions) {
    return blocks
        .mapPartitionsWithIndex(
            (index, part) -> Iterators.numbered(part, ((long) index << 32) + index), false)
        .mapToPair(pair -> pair)
        .repartitionAndSortWithinPartitions(new RunPartitioner(partitions, 1))
        .values();
  }

  @Override
  public <R> R reduce(String what, Task<B, R> task) {
    return rounds.reduce(what, blocks, task);
  }

  @Override
  public <T extends Serializable> Shared<T> share(T value) {
    Broadcast<JavaSerialized<T>> broadcast = spark.broadcast(new JavaSerialized<>(value));
    broadcasts.add(broadcast);
    return new RoundRunner.Sent<>(broadcast);
  }

  @Override
  public <S extends Serializable> BlockStates<B, S> withStates(
      Function<B, S> first, Optional<String> saved, Optional<String> scratch) {
    return new ExecutorBlockStates<>(blocks, rounds, first, saved, scratch);
  }

  @Override
  public Shards<B> map(Function<B, B> change) {
    return new ExecutorShards<>(blocks.map(change));
  }

  @Override
  public JavaRDD<B> rdd() {
    return blocks;
  }

  @Override
  public boolean onExecutors() {
    return true;
  }

  @Override
  public void close() {
    if (ownsBlocks) {
      blocks.unpersist(false);
    }
    broadcasts.forEach(broadcast -> broadcast.destroy(false));
    broadcasts.clear();
  }
}
