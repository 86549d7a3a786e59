package io.ipds.problems.learning.rows;

import io.ipds.data.Table;
import io.ipds.engine.SumTask;
import io.ipds.engine.Task;
import io.ipds.output.Json;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.scripts.Benchmarks;
import java.lang.management.ManagementFactory;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalInt;
import org.apache.spark.sql.SparkSession;

/**
 * Prints the CPU seconds of one logistic pass over a Parquet table's blocks, and of plainly reading
 * the same arrays. It sits in this package to reach them.
 */
public final class PassBenchmark {
  private static final int REPEATS = 9;

  private PassBenchmark() {}

  /** Adds up every cell, four columns at a time so that no chain of additions sets the pace. */
  private record Read() implements SumTask<Block> {
    @Override
    public double[] run(Iterator<Block> blocks) {
      double[] sums = new double[Block.MAX_ROWS];
      blocks.forEachRemaining(
          block -> {
            for (int j = 0; j + 4 <= block.numbers.length; j += 4) {
              add(
                  block.numbers[j].values,
                  block.numbers[j + 1].values,
                  block.numbers[j + 2].values,
                  block.numbers[j + 3].values,
                  sums);
            }
          });
      return sums;
    }

    private static void add(double[] a, double[] b, double[] c, double[] d, double[] sums) {
      for (int i = 0; i < a.length; i++) {
        sums[i] += (a[i] + b[i]) + (c[i] + d[i]);
      }
    }
  }

  /** The table's path, then its numeric columns. */
  public static void main(String[] arguments) {
    LearningSpec spec = Benchmarks.logistic();

    SparkSession spark = Benchmarks.spark();
    try (TrainingSet data =
        Benchmarks.load(
            Table.of(spark.read().parquet(arguments[0])),
            OptionalInt.empty(),
            "label",
            List.of(arguments).subList(1, arguments.length),
            spec)) {
      Pass pass = Benchmarks.pass(data, spec);
      double[][] seconds = new double[2][REPEATS];
      for (int repeat = -3; repeat < REPEATS; repeat++) {
        seconds[0][Math.max(0, repeat)] = data.blocks().reduce("pass", new Timed(pass))[0];
        seconds[1][Math.max(0, repeat)] = data.blocks().reduce("read", new Timed(new Read()))[0];
      }
      System.out.println(
          Json.object()
              .put("pass", Benchmarks.median(seconds[0]))
              .put("read", Benchmarks.median(seconds[1])));
    }
    spark.stop();
  }

  private record Timed(Task<Block, ?> task) implements SumTask<Block> {
    @Override
    public double[] run(Iterator<Block> blocks) {
      long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      Object result = task.run(blocks);
      return new double[] {
        (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start) / 1e9,
        System.identityHashCode(result)
      };
    }
  }
}
