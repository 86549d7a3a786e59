package io.ipds.scripts.oracles;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.problems.custom.Objective;
import io.ipds.problems.custom.Problem;
import io.ipds.problems.custom.Result;
import io.ipds.problems.custom.SaddleProblem;
import io.ipds.prox.Domain;
import io.ipds.scripts.Benchmarks;
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import io.ipds.solver.Settings;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.apache.spark.api.java.JavaSparkContext;

/** Counts each method's oracle calls to a duality gap, against the accuracy and against n. */
public final class OracleBenchmark {
  private OracleBenchmark() {}

  public static void main(String[] arguments) {
    JavaSparkContext spark = JavaSparkContext.fromSparkContext(Benchmarks.spark().sparkContext());
    ObjectNode result = Json.object();
    ArrayNode byAccuracy = result.putArray("accuracy");
    for (double accuracy : new double[] {1e-2, 1e-3, 1e-4, 1e-5}) {
      measure(spark, 200, accuracy, byAccuracy);
    }
    ArrayNode bySize = result.putArray("size");
    for (int count : new int[] {10, 30, 100, 300, 1000, 3000, 10_000}) {
      measure(spark, count, 1e-3, bySize);
    }
    System.out.println(result);
    spark.stop();
  }

  private static void measure(JavaSparkContext spark, int count, double accuracy, ArrayNode rows) {
    Quadratic quadratic = new Quadratic(count);
    Function<String, ObjectNode> row =
        name -> rows.addObject().put("method", name).put("n", count).put("accuracy", accuracy);
    Problem problem =
        SaddleProblem.of(
            Objective.ridge(Quadratic.MU, new double[Quadratic.X]),
            Domain.box(Quadratic.X, -Quadratic.REACH, Quadratic.REACH),
            Domain.box(Quadratic.LAMBDA, -1, 1),
            spark.parallelize(quadratic.pieces, 1));
    for (Settings.Rule rule : List.of(Settings.Rule.PAPER, Settings.Rule.ADAPTIVE)) {
      for (Settings.Method method :
          List.of(Settings.Method.DETERMINISTIC, Settings.Method.RANDOMIZED)) {
        Settings settings =
            Settings.defaults()
                .withSchedule(rule)
                .withMethod(method)
                .withTolerance(0)
                .withAbsoluteTolerance(accuracy);
        double[] seconds = {0};
        // The solve's own clock leaves out the loading.
        Listener clock =
            new Listener() {
              @Override
              public void progress(Progress progress) {
                seconds[0] = progress.seconds();
              }
            };
        Result found = problem.solve(settings, clock);
        if (quadratic.gap(found.x(), found.lambda()) > accuracy) {
          throw new IllegalStateException(rule + " " + method + " missed " + accuracy);
        }
        row.apply(
                "Algorithm "
                    + (method == Settings.Method.RANDOMIZED ? 2 : 1)
                    + ", "
                    + rule.name().toLowerCase(Locale.ROOT))
            .put("primal", found.primalCalls())
            .put("dual", found.dualCalls())
            .put("seconds", seconds[0]);
      }
    }
    for (String name : List.of("Mirror-Prox", "Hamedani-Aybat")) {
      Baseline baseline = new Baseline(quadratic, accuracy);
      double seconds =
          Benchmarks.secondsOf(
              name.equals("Mirror-Prox") ? baseline::mirrorProx : baseline::acceleratedPrimalDual);
      row.apply(name)
          .put("primal", baseline.primalCalls)
          .put("dual", baseline.dualCalls)
          .put("seconds", seconds - baseline.judgingSeconds);
    }
  }
}
