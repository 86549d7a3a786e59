package io.ipds.engine;

import io.ipds.linalg.Doubles;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The fixed order in which the partitions' results are merged, so that sums have the same bits
 * wherever they are taken.
 */
record MergeTree(int width) {
  /** The driver receives at most about this many numbers a round; executors merge the rest. */
  static final long MAX_RETURNED = 1 << 23;

  private static final int MAX_WIDTH = 512;

  /** Its width is the most results that are merged one after another, at the top. */
  static MergeTree of(Merging<?> task) {
    return new MergeTree(
        (int) Doubles.clip((double) MAX_RETURNED / Math.max(1, task.returned()), 2, MAX_WIDTH));
  }

  /** Below the top, this many neighbours become one. */
  int fan() {
    return Math.max(8, width);
  }

  /** Asks for each partition's result once, in order, and only when it is to be merged. */
  <R> R merge(Merging<R> task, int count, IntFunction<R> result) {
    if (count <= width) {
      return inOrder(task, 0, count, result);
    }
    return merge(
        task,
        (count + fan() - 1) / fan(),
        k -> inOrder(task, k * fan(), Math.min(count, (k + 1) * fan()), result));
  }

  <R> R merge(Merging<R> task, List<R> results) {
    return merge(task, results.size(), results::get);
  }

  private static <R> R inOrder(Merging<R> task, int from, int to, IntFunction<R> result) {
    return IntStream.range(from, to).mapToObj(result).reduce(task::merge).orElseThrow();
  }
}
