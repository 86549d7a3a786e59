package io.ipds.engine;

import io.ipds.linalg.Doubles;
import java.util.List;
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

  <R> R merge(Merging<R> task, List<R> results) {
    if (results.size() <= width) {
      return inOrder(task, results);
    }
    return merge(
        task,
        IntStream.iterate(0, from -> from < results.size(), from -> from + fan())
            .mapToObj(
                from ->
                    inOrder(task, results.subList(from, Math.min(results.size(), from + fan()))))
            .toList());
  }

  private static <R> R inOrder(Merging<R> task, List<R> results) {
    return results.stream().reduce(task::merge).orElseThrow();
  }
}
