package io.ipds.engine;

import org.apache.spark.Partitioner;

/** Deals numbered items to the partitions in turn, in runs of consecutive numbers. */
final class RunPartitioner extends Partitioner {
  private static final long serialVersionUID = 1;
  private final int partitions;
  private final int runLength;

  RunPartitioner(int partitions, int runLength) {
    this.partitions = partitions;
    this.runLength = runLength;
  }

  @Override
  public int numPartitions() {
    return partitions;
  }

  @Override
  public int getPartition(Object key) {
    return (int) ((Long) key / runLength) % partitions;
  }
}
