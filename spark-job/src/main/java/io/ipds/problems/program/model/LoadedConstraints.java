package io.ipds.problems.program.model;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.solver.Settings;
import java.io.Serializable;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;

/** A program's loaded constraints. Closing it frees them. */
public record LoadedConstraints(Shards<RowBlock> blocks, Size size) implements AutoCloseable {
  /** The rows of each input partition, and the entries and bytes of all. */
  public record Size(TreeMap<Long, Long> byPartition, long entries, long bytes, boolean isLinear)
      implements Serializable {
    public long rows() {
      return byPartition.values().stream().mapToLong(Long::longValue).sum();
    }

    /** The row's number in the whole input, from 0. */
    public long number(long id) {
      long partition = id >> ProgramRow.PARTITION_SHIFT;
      return byPartition.headMap(partition).values().stream().mapToLong(Long::longValue).sum()
          + id
          - (partition << ProgramRow.PARTITION_SHIFT);
    }
  }

  /** Loads the blocks in one scan, and places them. */
  public static LoadedConstraints load(Shards<RowBlock> blocks, Settings.Placement placement) {
    Size size =
        blocks.loading(() -> blocks.reduce("load and count the constraints", new Measure()));
    return new LoadedConstraints(blocks.place(placement, size.bytes()), size);
  }

  /**
   * The entries without the zeros of dense blocks, which takes a pass. The first release packed a
   * CSV table row by row, and so counted only these.
   */
  public long sparseEntries() {
    return blocks
        .<Long>collect(
            "count the coefficients", (block, found) -> found.accept(block.sparseEntries()))
        .stream()
        .reduce(0L, Long::sum);
  }

  private record Measure() implements Task<RowBlock, Size> {
    @Override
    public Size run(Iterator<RowBlock> blocks) {
      Size size = new Size(new TreeMap<>(), 0, 0, true);
      while (blocks.hasNext()) {
        RowBlock block = blocks.next();
        size =
            merge(
                size,
                new Size(
                    new TreeMap<>(
                        Map.of(block.first >> ProgramRow.PARTITION_SHIFT, (long) block.rows())),
                    block.entries(),
                    block.bytes(),
                    block.isLinear()));
      }
      return size;
    }

    @Override
    public Size merge(Size earlier, Size later) {
      later
          .byPartition()
          .forEach((partition, rows) -> earlier.byPartition().merge(partition, rows, Long::sum));
      return new Size(
          earlier.byPartition(),
          earlier.entries() + later.entries(),
          earlier.bytes() + later.bytes(),
          earlier.isLinear() && later.isLinear());
    }
  }

  @Override
  public void close() {
    blocks.close();
  }
}
