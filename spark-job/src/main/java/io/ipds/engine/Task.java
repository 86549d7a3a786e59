package io.ipds.engine;

import java.util.Iterator;

/** One round's work: a result for each partition, merged in the order of the partitions. */
public interface Task<B, R> extends Merging<R> {
  R run(Iterator<B> blocks);
}
