package io.ipds.engine;

import io.ipds.linalg.Doubles;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.Partitioner;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import scala.Tuple2;
import scala.collection.Iterator;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractFunction2;

/** Runs a task as one Spark job: sends it, merges in an order that is fixed, and cleans up. */
final class RoundRunner {
  /** A task with more numbers than this is broadcast on its own, and destroyed afterwards. */
  private static final long MAX_CARRIED = 1 << 16;

  /** The driver receives at most about this many numbers a round; a tree merges the rest. */
  private static final long MAX_RETURNED = 1 << 23;

  private static final int MAX_RESULTS = 512;
  private static final String DESCRIPTION = "spark.job.description";

  private final JavaSparkContext spark;
  private final Runnable counter;

  RoundRunner(JavaSparkContext spark, Runnable counter) {
    this.spark = spark;
    this.counter = counter;
  }

  <B, R> R reduce(String what, JavaRDD<B> blocks, Task<B, R> task) {
    if (task.carried() <= MAX_CARRIED) {
      return collect(what, blocks, new Carried<>(task), task);
    }
    Broadcast<JavaSerialized<Task<B, R>>> sent = spark.broadcast(new JavaSerialized<>(task));
    try {
      return collect(what, blocks, new Sent<>(sent), task);
    } finally {
      sent.destroy(false);
    }
  }

  private <B, R> R collect(
      String what, JavaRDD<B> blocks, Shared<Task<B, R>> shared, Task<B, R> task) {
    int width =
        (int) Doubles.clip((double) MAX_RETURNED / Math.max(1, task.returned()), 2, MAX_RESULTS);
    if (blocks.getNumPartitions() <= width) {
      return merged(task, run(what, blocks, new Runner<>(shared)));
    }
    JavaRDD<JavaSerialized<R>> results =
        blocks.mapPartitions(
            part -> List.of(new JavaSerialized<>(shared.get().run(part))).iterator());
    while (results.getNumPartitions() > width) {
      results = mergeNeighbours(results, shared, Math.max(8, width));
    }
    return merged(task, described(what, results::collect));
  }

  /** One level of the tree: up to {@code fan} neighbouring results become one. */
  private static <B, R> JavaRDD<JavaSerialized<R>> mergeNeighbours(
      JavaRDD<JavaSerialized<R>> results, Shared<Task<B, R>> shared, int fan) {
    return results
        .mapPartitionsWithIndex(
            (index, part) -> List.of(new Tuple2<>((long) index, part.next())).iterator(), false)
        .mapToPair(pair -> pair)
        .repartitionAndSortWithinPartitions(new Neighbours(results.getNumPartitions(), fan))
        .mapPartitions(
            part -> {
              R sum = part.next()._2().get();
              while (part.hasNext()) {
                sum = shared.get().merge(sum, part.next()._2().get());
              }
              return List.of(new JavaSerialized<>(sum)).iterator();
            });
  }

  private static <R> R merged(Merging<R> task, List<JavaSerialized<R>> results) {
    return results.stream().map(JavaSerialized::get).reduce(task::merge).orElseThrow();
  }

  @SuppressWarnings("unchecked")
  private <B, R> List<JavaSerialized<R>> run(String what, JavaRDD<B> blocks, Runner<B, R> runner) {
    return described(
        what,
        () ->
            Arrays.asList(
                (JavaSerialized<R>[])
                    spark
                        .sc()
                        .runJob(
                            blocks.rdd(), runner, ClassTag$.MODULE$.apply(JavaSerialized.class))));
  }

  private <T> T described(String what, Supplier<T> job) {
    String before = spark.getLocalProperty(DESCRIPTION);
    spark.setLocalProperty(DESCRIPTION, "IPDS: " + what);
    counter.run();
    try {
      return job.get();
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      Causes.rethrowRefusal(e);
      throw e;
    } finally {
      spark.setLocalProperty(DESCRIPTION, before);
    }
  }

  private record Carried<T>(T get) implements Shared<T> {}

  /** A value that Spark broadcasts. */
  record Sent<T>(Broadcast<JavaSerialized<T>> broadcast) implements Shared<T> {
    @Override
    public T get() {
      return broadcast.value().get();
    }
  }

  private static final class Neighbours extends Partitioner {
    private static final long serialVersionUID = 1;
    private final int count;
    private final int fan;

    Neighbours(int count, int fan) {
      this.count = count;
      this.fan = fan;
    }

    @Override
    public int numPartitions() {
      return (count + fan - 1) / fan;
    }

    @Override
    public int getPartition(Object key) {
      return (int) ((Long) key / fan);
    }
  }

  /** A named class, because Spark spends milliseconds a job on cleaning a lambda. */
  private static final class Runner<B, R>
      extends AbstractFunction2<TaskContext, Iterator<B>, JavaSerialized<R>>
      implements Serializable {
    private static final long serialVersionUID = 1;
    private final Shared<Task<B, R>> task;

    Runner(Shared<Task<B, R>> task) {
      this.task = task;
    }

    @Override
    public JavaSerialized<R> apply(TaskContext context, Iterator<B> blocks) {
      return new JavaSerialized<>(task.get().run(Iterators.of(blocks)));
    }
  }
}
