package io.ipds.scripts;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.linalg.Doubles;
import io.ipds.local.LocalRunner;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Listener;
import io.ipds.solver.Settings;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.spark.sql.SparkSession;

/** What the Java benchmarks share. Each prints one line of JSON. */
public final class Benchmarks {
  private Benchmarks() {}

  /** With the local runner's settings, so that every side gets the same Spark. */
  public static SparkSession spark() {
    LocalRunner.setDefaults();
    return SparkSession.builder().appName("benchmark").getOrCreate();
  }

  public static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }

  public static double secondsOf(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }

  public static LearningSpec logistic() {
    return LearningKeys.parse(Map.of("loss", "logistic"), "[]", "", List.of());
  }

  /** Loads a table onto the executors. They keep it until Spark stops. */
  public static TrainingSet load(
      Table table, OptionalInt partitions, String label, List<String> features, LearningSpec spec) {
    LearningData data =
        LearningData.load(
            table,
            new LearningData.Options(
                Source.Missing.ERROR, partitions, Settings.Placement.EXECUTORS),
            new ColumnRoles(
                label,
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                features,
                List.of(),
                List.of()),
            List.of(spec),
            Listener.SILENT);
    return data.view(spec, data.scaling(spec), new Budget(Settings.defaults()));
  }

  /** The loss and its gradient, at a point where the scores are of order 1. */
  public static Pass pass(TrainingSet set, LearningSpec spec) {
    return Pass.at(
        set.layout(),
        spec.loss(),
        Doubles.of(set.scaling().dimension(), j -> 0.2 * Math.sin(j)),
        new Pass.Plan(
            new double[] {1, 0},
            new RowFunction[] {RowFunction.LOSS, RowFunction.LOSS},
            new int[] {0, -1}),
        Pass.Part.ALL);
  }
}
