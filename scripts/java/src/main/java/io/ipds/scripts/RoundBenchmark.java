package io.ipds.scripts;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.data.learning.LearningData;
import io.ipds.data.text.CsvOptions;
import io.ipds.output.Json;
import io.ipds.problems.learning.LearningSpec;
import io.ipds.problems.learning.rows.Pass;
import io.ipds.solver.Run;
import io.ipds.solver.Settings;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/**
 * Times rounds on a tiny table against empty Spark jobs, and watches the heap over many of them.
 */
public final class RoundBenchmark {
  private static final int ROUNDS = 10_000;
  private static final int TIMED = 500;

  private RoundBenchmark() {}

  /** The path of the example's loans. */
  public static void main(String[] arguments) throws InterruptedException {
    // Spark's own record of past jobs is bounded by these, and would otherwise be all that shows.
    List.of("spark.ui.retainedJobs", "spark.ui.retainedStages")
        .forEach(key -> System.setProperty(key, "50"));
    SparkSession spark = Benchmarks.spark();
    LearningSpec spec = Benchmarks.logistic();
    Table table =
        Tables.open(
            spark,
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
        JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(List.of(), 1);
    try (LearningData data =
        Benchmarks.load(
            table,
            "repaid",
            List.of(),
            spec,
            new Run(Settings.defaults().withPlacement(Settings.Placement.EXECUTORS)))) {
      Pass pass = Benchmarks.pass(data.set(), spec);
      double[][] seconds = new double[2][TIMED];
      ObjectNode result = Json.object();
      for (int round = 1; round <= ROUNDS; round++) {
        seconds[0][round % TIMED] =
            Benchmarks.secondsOf(() -> data.set().blocks().reduce("pass", pass));
        if (round > ROUNDS - 3 * TIMED) {
          seconds[1][round % TIMED] = Benchmarks.secondsOf(empty::count);
        }
        if (round == 100 || round == ROUNDS) {
          result.put("heap" + round, heapAfterCleaning());
        }
      }
      System.out.println(
          result
              .put("round", Benchmarks.median(seconds[0]))
              .put("empty", Benchmarks.median(seconds[1])));
    }
    spark.stop();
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
