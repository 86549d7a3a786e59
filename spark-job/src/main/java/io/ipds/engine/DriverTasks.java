package io.ipds.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.lang3.exception.ExceptionUtils;

/** Runs a task for each partition on some threads of the driver. */
final class DriverTasks {
  private static final ExecutorService POOL =
      Executors.newCachedThreadPool(
          work -> {
            Thread thread = new Thread(work, "ipds task");
            thread.setDaemon(true);
            return thread;
          });

  private DriverTasks() {}

  /**
   * The results in the order of the partitions. If tasks fail, the failure of the first of their
   * partitions is thrown.
   */
  static <R> List<R> run(int threads, int partitions, IntFunction<R> task) {

    List<FutureTask<R>> tasks =
        IntStream.range(0, partitions)
            .mapToObj(
                partition ->
                    new FutureTask<>(
                        () -> {
                          try {
                            return task.apply(partition);
                          } finally {
                            TaskEnd.reached();
                          }
                        }))
            .toList();
    AtomicInteger next = new AtomicInteger();
    for (int thread = 0; thread < Math.min(threads, partitions); thread++) {
      POOL.execute(
          () -> {
            for (int partition = next.getAndIncrement();
                partition < partitions;
                partition = next.getAndIncrement()) {
              tasks.get(partition).run();
            }
          });
    }
    try {
      List<R> results = new ArrayList<>();
      for (FutureTask<R> one : tasks) {
        results.add(one.get());
      }
      return results;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    } catch (ExecutionException e) {
      throw ExceptionUtils.<RuntimeException>rethrow(e.getCause());
    } finally {
      tasks.forEach(one -> one.cancel(false));
    }
  }
}
