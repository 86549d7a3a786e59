package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.HessianPattern;
import io.ipds.problems.learning.rows.ScalingErrors;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Judge;
import io.ipds.solver.Snapshot;
import io.ipds.solver.inner.QuasiNewton;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** One spec on loaded rows, in the solver's coordinates. Immutable. */
public record LearningProblem(
    TrainingSet data,
    LearningSpec spec,
    GroupFunctions functions,
    CoefficientBounds bounds,
    Regulariser regulariser) {
  /** Under l2 = 0, as a share of the loss's curvature. */
  private static final double PROXIMAL_WEIGHT = 1e-9;

  /** Each function's gradient is kept if all of them hold at most this many numbers. */
  private static final double MAX_JACOBIAN = 8e6;

  /**
   * The dual step may take this many operations, and up to ten times as many where the passes that
   * it saves are long.
   */
  private static final double MIN_AFFORDABLE_WORK = 2e9;

  public static LearningProblem of(TrainingSet data, LearningSpec spec) {
    CoefficientBounds bounds = new CoefficientBounds(spec, data.scaling());
    return new LearningProblem(
        data,
        spec.withDecisions(spec.rates(), spec.aim().on(data.groups())),
        new GroupFunctions(spec, data.groups()),
        bounds,
        new Regulariser(
            spec.l2(),
            spec.l2() > 0 ? spec.l2() : PROXIMAL_WEIGHT * spec.unitOfL2(data.statistics().label()),
            spec.freeIntercept() && spec.l2() > 0 ? data.scaling().intercepts() : new int[0],
            bounds.box(),
            ScalingErrors.of(data.statistics(), data.scaling(), spec.loss())));
  }

  /** Where a solve starts that knows nothing: with constant scores near the best. */
  public Snapshot coldStart() {
    double[] x = regulariser.simplePart().origin().clone();
    if (!spec.hasIntercept()) {
      return new Snapshot(x, functions.plainMultipliers());
    }
    double[] logShares = Arrays.stream(data.statistics().classShares()).map(Math::log).toArray();
    for (int k = 0; k < logShares.length; k++) {
      x[data.scaling().intercepts()[k]] = logShares[k] - Doubles.sum(logShares) / logShares.length;
    }
    if ((spec.freeIntercept() || spec.l2() == 0) && spec.loss().labels() == LabelCoding.SIGN) {
      x[0] =
          spec.loss().constantScore(data.statistics().label().mean())
              - data.statistics().offset().mean();
    }
    return new Snapshot(x, functions.plainMultipliers());
  }

  /**
   * That of a bound at this point. It is infinite unless l2 = 0, and reaches far beyond any model
   * of a usual size.
   */
  public double radiusAt(double[] x) {
    return spec.l2() > 0
        ? Double.POSITIVE_INFINITY
        : Math.max(
            Judge.radiusFor(x),
            Judge.radiusFor(new double[] {usualScore() * data.scaling().unitScoreCoordinate()}));
  }

  /**
   * About the size of what the features add to the scores. Without an intercept, they must also
   * make up for its lack.
   */
  private double usualScore() {
    double spread = spec.unitOfScore(data.statistics().label());
    return spec.hasIntercept()
        ? spread
        : spread + Math.abs(data.scaling().b0()) + Math.abs(data.statistics().offset().mean());
  }

  /** Whether a pass's Hessian is that of all coefficients and all rows. It is then cheap too. */
  public boolean hasExactHessian() {
    HessianPattern pattern = data.scaling().hessianPattern();
    return pattern.isDense()
        && pattern.sampleRows(data.statistics().rows()) >= data.statistics().rows();
  }

  /** Whether a pass keeps each function's gradient, and not only the Lagrangian's. */
  public boolean keepsJacobian() {
    double m = functions.count();
    double d = data.scaling().dimension();
    // The dual step factors a matrix of the lesser order, and only a dense Hessian offers order d.
    double order = data.scaling().hessianPattern().isDense() ? Math.min(m, d) : m;
    double affordable =
        Doubles.clip(
            12.0 * data.statistics().bytes(), MIN_AFFORDABLE_WORK, 10 * MIN_AFFORDABLE_WORK);
    return m <= 8 || (m * d <= MAX_JACOBIAN && order * order * Math.max(m, order) <= affordable);
  }

  public QuasiNewton newSubsolver() {
    return new QuasiNewton(
        regulariser.box(),
        new QuasiNewton.Hints(
            hasExactHessian()
                || (spec.loss() instanceof KinkedLoss && data.scaling().hessianPattern().isDense()),
            spec.loss().isPiecewiseQuadratic()));
  }

  /** How many times the constraints' part of the Lagrangian outweighs the objective. */
  public double dominance(LagrangianEvaluation at) {
    return (at.value() - dataTerm(at)) / Math.max(1e-100, objective(at));
  }

  /** The objective's part of the Lagrangian, with the penalty. */
  public double objective(LagrangianEvaluation at) {
    return Math.abs(dataTerm(at)) + regulariser.value(at.point());
  }

  private double dataTerm(LagrangianEvaluation at) {
    return IntStream.range(0, functions.objectiveCount())
        .mapToDouble(j -> at.lambda()[j] * at.values()[j])
        .sum();
  }

  /** What smoothing a kinked loss adds to the Lagrangian, over the lines that bound it; else 0. */
  public double slack(LagrangianEvaluation at) {
    return IntStream.range(0, functions.count())
        .mapToDouble(j -> at.lambda()[j] * slack(at, j))
        .sum();
  }

  /** The same for one function. */
  double slack(LagrangianEvaluation at, int j) {
    return functions.rowFunction(j).isLinear() ? 0 : at.tangents().get(functions.group(j)).slack();
  }

  /** The coefficients that would be written for a point. */
  public double[] inOriginalUnits(double[] x) {
    double[] original = data.scaling().toOriginal(x);
    int[] free = regulariser.free();
    // Only the differences between free intercepts of classes matter, so they are centred.
    double mean =
        free.length > 1
            ? Arrays.stream(free).mapToDouble(j -> original[j]).average().orElseThrow()
            : 0;
    Arrays.stream(free).forEach(j -> original[j] -= mean);
    return bounds.clipped(original);
  }

  /** The same for a point of this problem on some of its rows, which may lack some features. */
  public double[] coefficientsOf(LearningProblem part, double[] x) {
    return bounds.clipped(
        new LinearModel(
                spec.loss(),
                part.data.scaling().features(),
                part.inOriginalUnits(x),
                List.of(),
                Map.of(),
                null)
            .coefficientsIn(data.scaling().features(), List.of()));
  }

  public ModelPass.Model model(double[] coefficients) {
    return ModelPass.Model.of(data, spec.loss(), coefficients);
  }
}
