package io.ipds.problems.learning.solve;

import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.model.LinearModel;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * A learning solve's answer, beside the certificate in its {@link Run}.
 *
 * @param x the model in the solver's coordinates
 * @param multipliers those that are not 0, by a key that other data's groups share
 * @param rowMultipliers (row, multiplier) for the objectives that have them; it can be computed
 *     until this result is closed
 */
public record LearningResult(
    LinearModel model,
    double[] x,
    List<ConstraintValue> constraints,
    Map<String, Double> multipliers,
    Optional<JavaRDD<Tuple2<Long, Double>>> rowMultipliers,
    Runnable release)
    implements AutoCloseable {
  @Override
  public void close() {
    release.run();
  }
}
