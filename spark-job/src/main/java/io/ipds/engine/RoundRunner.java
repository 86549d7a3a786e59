package io.ipds.engine;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.rdd.RDD;
import scala.Option;
import scala.Tuple2;
import scala.collection.Iterator;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractFunction2;

/** Runs a task as one Spark job: sends it, merges in an order that is fixed, and cleans up. */
final class RoundRunner {
  /** A task with more numbers than this is broadcast on its own, and destroyed afterwards. */
  private static final long MAX_CARRIED = 1 << 16;

  private static final String DESCRIPTION = "spark.job.description";

  private final JavaSparkContext spark;
  private final RDD<?> cached;
  private final Runnable counter;

  /**
   * Every RDD that it is given must have the partitions of {@code cached}, and is best computed
   * where those are.
   */
  RoundRunner(JavaRDD<?> cached, Runnable counter) {
    spark = JavaSparkContext.fromSparkContext(cached.context());
    this.cached = cached.rdd();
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
    MergeTree tree = MergeTree.of(task);
    int partitions = blocks.getNumPartitions();
    Optional<ExecutorBundles> bundles =
        Optional.of(spark.defaultParallelism())
            .filter(cores -> partitions > cores)
            .map(cores -> new ExecutorBundles(cached, cores))
            .filter(found -> found.numPartitions() < partitions);
    if (bundles.isEmpty() && partitions <= tree.width()) {
      return merged(task, run(what, blocks, new Runner<>(shared)));
    }
    JavaRDD<Tuple2<Long, R>> numbered =
        blocks.mapPartitionsWithIndex(new Numbered<>(shared), false);
    if (bundles.isPresent()) {
      numbered =
          new JavaRDD<>(
              numbered
                  .rdd()
                  .coalesce(
                      bundles.get().numPartitions(), false, Option.apply(bundles.get()), null),
              numbered.classTag());
      if (partitions <= tree.width() || partitions * task.returned() <= MergeTree.MAX_RETURNED) {
        return tree.merge(
            task,
            run(what, numbered, new Runner<>(new Carried<>(new Gather<Tuple2<Long, R>>()))).stream()
                .flatMap(bundle -> bundle.get().get(0).stream())
                .sorted(Comparator.comparing(Tuple2::_1))
                .map(Tuple2::_2)
                .toList());
      }
    }
    JavaRDD<JavaSerialized<R>> results =
        mergeNeighbours(
            numbered.mapToPair(
                result -> new Tuple2<>(result._1(), new JavaSerialized<>(result._2()))),
            partitions,
            shared,
            tree.fan());
    while (results.getNumPartitions() > tree.width()) {
      results =
          mergeNeighbours(
              results
                  .mapPartitionsWithIndex(
                      (index, part) -> List.of(new Tuple2<>((long) index, part.next())).iterator(),
                      false)
                  .mapToPair(pair -> pair),
              results.getNumPartitions(),
              shared,
              tree.fan());
    }
    return merged(task, described(what, results::collect));
  }

  /** Runs the task, and gives its result the number of the partition. */
  private record Numbered<B, R>(Shared<Task<B, R>> task)
      implements Function2<Integer, java.util.Iterator<B>, java.util.Iterator<Tuple2<Long, R>>> {
    @Override
    public java.util.Iterator<Tuple2<Long, R>> call(
        Integer partition, java.util.Iterator<B> blocks) {
      return List.of(new Tuple2<>((long) partition, task.get().run(blocks))).iterator();
    }
  }

  /** One level of the tree: up to {@code fan} neighbouring results become one. */
  private static <B, R> JavaRDD<JavaSerialized<R>> mergeNeighbours(
      JavaPairRDD<Long, JavaSerialized<R>> results, int count, Shared<Task<B, R>> shared, int fan) {
    return results
        .repartitionAndSortWithinPartitions(new RunPartitioner((count + fan - 1) / fan, fan))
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
