package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import java.util.stream.IntStream;

/** One spec on loaded rows, in the solver's coordinates. Immutable. */
record LearningProblem(
    TrainingSet data,
    LearningSpec spec,
    GroupFunctions functions,
    CoefficientBounds bounds,
    Regulariser regulariser) {
  static LearningProblem of(TrainingSet data, LearningSpec spec) {
    CoefficientBounds bounds = new CoefficientBounds(spec, data.scaling());
    return new LearningProblem(
        data,
        spec,
        new GroupFunctions(spec, data.groups()),
        bounds,
        new Regulariser(spec.l2(), bounds.box()));
  }

  /** How many times the constraints' part of the Lagrangian outweighs the objective. */
  double dominance(LagrangianEvaluation at) {
    double objective =
        IntStream.range(0, functions.objectiveCount())
            .mapToDouble(j -> at.lambda()[j] * at.values()[j])
            .sum();
    return (at.value() - objective)
        / Math.max(1e-100, Math.abs(objective) + regulariser.value(at.point()));
  }
}
