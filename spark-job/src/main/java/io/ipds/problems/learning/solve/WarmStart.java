package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.solver.Snapshot;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * An earlier model and its multipliers, perhaps from other data.
 *
 * @param local what its solve knew near it, if that solve ran in this process
 */
public record WarmStart(
    LinearModel model, Map<String, Double> multipliers, Optional<LocalModel> local) {
  public WarmStart(LinearModel model, Map<String, Double> multipliers) {
    this(model, multipliers, Optional.empty());
  }

  /** The model as a point of this problem. */
  Snapshot in(LearningProblem problem) {
    FeatureScaling scaling = problem.data().scaling();
    GroupFunctions functions = problem.functions();
    double[] lambda =
        Doubles.of(
            functions.count(), j -> Math.max(0, multipliers.getOrDefault(functions.key(j), 0.0)));
    double total = Arrays.stream(lambda, 0, functions.objectiveCount()).sum();
    double[] plain = functions.plainMultipliers();
    for (int j = 0; j < functions.objectiveCount(); j++) {
      lambda[j] = total > 0 ? lambda[j] / total : plain[j];
    }
    // Without the intercept that it was fitted with, a model's scores can be far off, or overflow.
    if (!scaling.hasIntercept()
        && IntStream.range(0, model.scores()).anyMatch(k -> model.coefficient(k, 0) != 0)) {
      return new Snapshot(problem.coldStart().x(), lambda);
    }
    double[] x =
        scaling.fromOriginal(
            model.coefficientsIn(scaling.features(), problem.data().statistics().allClasses()));
    return new Snapshot(problem.regulariser().simplePart().domain().project(x), lambda);
  }
}
