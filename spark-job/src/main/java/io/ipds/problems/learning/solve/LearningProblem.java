package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.HessianPattern;
import io.ipds.problems.learning.rows.ModelPass;
import io.ipds.problems.learning.rows.ScalingErrors;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.inner.QuasiNewton;
import java.util.List;
import java.util.Map;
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
        new Regulariser(
            spec.l2(),
            bounds.box(),
            ScalingErrors.of(data.statistics(), data.scaling(), spec.loss())));
  }

  /** Whether a pass's Hessian is that of all coefficients and all rows. It is then cheap too. */
  boolean hasExactHessian() {
    HessianPattern pattern = data.scaling().hessianPattern();
    return pattern.isDense()
        && pattern.sampleRows(data.statistics().rows()) >= data.statistics().rows();
  }

  QuasiNewton newSubsolver() {
    return new QuasiNewton(
        regulariser.box(),
        new QuasiNewton.Hints(hasExactHessian(), spec.loss().isPiecewiseQuadratic()));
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

  /** The coefficients that would be written for a point. */
  double[] inOriginalUnits(double[] x) {
    return bounds.clipped(data.scaling().toOriginal(x));
  }

  /** The same for a point of this problem on some of its rows, which may lack some features. */
  double[] coefficientsOf(LearningProblem part, double[] x) {
    return bounds.clipped(
        new LinearModel(
                spec.loss(),
                part.data.scaling().features(),
                part.inOriginalUnits(x),
                List.of(),
                Map.of(),
                null)
            .coefficientsIn(data.scaling().features()));
  }

  ModelPass.Model model(double[] coefficients) {
    return data.model(spec.loss(), coefficients);
  }
}
