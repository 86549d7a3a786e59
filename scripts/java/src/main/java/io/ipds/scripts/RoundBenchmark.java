package io.ipds.scripts;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.data.text.CsvOptions;
import io.ipds.engine.LazySpark;
import io.ipds.output.Json;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import java.io.Serializable;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.JavaSparkStatusTracker;
import org.apache.spark.sql.SparkSession;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractFunction2;

/**
 * Times rounds on a tiny table against empty Spark jobs, and watches the heap over many of them.
 */
public final class RoundBenchmark {

  /** With more partitions, the empty job is too slow to be run for a warm-up. */
  private static final int FEW_PARTITIONS = 100;

  private RoundBenchmark() {}

  /** The quickest job there is: a named function, on an RDD with no lineage. */
  private static final class Nothing
      extends AbstractFunction2<TaskContext, scala.collection.Iterator<Integer>, Integer>
      implements Serializable {
    private static final long serialVersionUID = 1;

    @Override
    public Integer apply(TaskContext context, scala.collection.Iterator<Integer> rows) {
      return 0;
    }
  }

  /** The path of the example's loans, the number of rounds, and the number of partitions. */
  public static void main(String[] arguments) throws InterruptedException {
    // Spark's own record of past jobs is bounded by these, and would otherwise be all that shows.
    List.of("spark.ui.retainedJobs", "spark.ui.retainedStages")
        .forEach(key -> System.setProperty(key, "50"));
    int rounds = Integer.parseInt(arguments[1]);
    int timed = rounds / 20;
    int partitions = Integer.parseInt(arguments[2]);
    SparkSession spark = Benchmarks.spark();
    LearningSpec spec = Benchmarks.logistic();
    Table table =
        new Tables(LazySpark.of(() -> spark), spark.sparkContext().hadoopConfiguration())
            .open(
                new Source(
                    "data",
                    arguments[0],
                    false,
                    Optional.empty(),
                    Source.Missing.ERROR,
                    CsvOptions.GUESS,
                    Map.of(),
                    OptionalInt.empty()));
    JavaRDD<Integer> empty =
        JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(List.of(), partitions);
    try (TrainingSet data =
        Benchmarks.load(table, OptionalInt.of(partitions), "repaid", List.of(), spec)) {
      Pass pass = Benchmarks.pass(data, spec);
      double[][] seconds = new double[2][timed];
      ObjectNode result = Json.object();
      for (int round = 1; round <= rounds; round++) {
        seconds[0][round % timed] = Benchmarks.secondsOf(() -> data.blocks().reduce("pass", pass));
        if (round > rounds - (partitions > FEW_PARTITIONS ? timed : 3 * timed)) {
          seconds[1][round % timed] =
              Benchmarks.secondsOf(
                  () ->
                      spark
                          .sparkContext()
                          .runJob(
                              empty.rdd(), new Nothing(), ClassTag$.MODULE$.apply(Integer.class)));
        }
        if (round == 100 || round == rounds) {
          result.put("heap" + round, heapAfterCleaning());
        }
      }
      data.blocks().reduce("pass", pass);
      System.out.println(
          result
              .put("tasks", tasksOfLastJob(spark))
              .put("round", Benchmarks.median(seconds[0]))
              .put("empty", Benchmarks.median(seconds[1])));
    }
    spark.stop();
  }

  private static int tasksOfLastJob(SparkSession spark) throws InterruptedException {
    // Spark records a job on another thread.
    Thread.sleep(1000);
    JavaSparkStatusTracker tracker =
        JavaSparkContext.fromSparkContext(spark.sparkContext()).statusTracker();
    int last = Arrays.stream(tracker.getJobIdsForGroup(null)).max().orElseThrow();
    return Arrays.stream(tracker.getJobInfo(last).stageIds())
        .map(stage -> tracker.getStageInfo(stage).numCompletedTasks())
        .sum();
  }

  /** Spark frees a job's broadcast on another thread, once the collector has found it unused. */
  private static long heapAfterCleaning() throws InterruptedException {
    for (int turn = 0; turn < 3; turn++) {
      System.gc();
      Thread.sleep(1000);
    }
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
