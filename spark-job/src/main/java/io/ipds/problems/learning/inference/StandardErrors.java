package io.ipds.problems.learning.inference;

import io.ipds.linalg.Doubles;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.certify.ModelEvaluation;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.pass.InformationPass;
import io.ipds.problems.learning.pass.InformationSums;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Candidate;
import io.ipds.solver.Judge;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Measures a fit's {@link Covariance}, in one pass or two.
 *
 * <p>A solve stops once its gap is within the tolerance. On millions of rows, a coefficient can
 * then still be several standard errors from the optimum. So the first pass also gives a Newton
 * step, and a second one evaluates the model after that step and measures the covariance there.
 */
final class StandardErrors {
  /** A step that moves no score by this share of their spread leaves four digits as they are. */
  private static final double NEGLIGIBLE_MOVE = 1e-6;

  /** A fit, with the covariance at its model. */
  record Measured(LearningResult fit, Covariance covariance) {}

  private final TrainingSet data;
  private final LearningSpec spec;
  private final InferenceKeys.Kind kind;
  private final SolveContext context;

  StandardErrors(
      TrainingSet given, LearningSpec spec, InferenceKeys.Kind kind, SolveContext context) {
    // Without a ridge any coordinates serve, and centred ones keep the most digits.
    data = spec.l2() > 0 || spec.standardize() ? given : standardized(given, spec);
    this.spec = spec;
    this.kind = kind;
    this.context = context;
  }

  private static TrainingSet standardized(TrainingSet given, LearningSpec spec) {
    FeatureScaling scaling =
        new FeatureScaling(given.statistics(), true, spec.hasIntercept(), spec.loss(), List.of());
    return new TrainingSet(
        given.blocks(),
        given.statistics(),
        given.blocks().share(new BlockLayout(scaling, given.groups())));
  }

  /** Reads the rows once. The coefficients are in original units. */
  Covariance at(double[] coefficients) {
    double[] x = data.scaling().fromOriginal(coefficients);
    return new Covariance(data, spec, kind, x, read(x, UnaryOperator.identity()));
  }

  private InformationSums read(double[] x, UnaryOperator<InformationPass> completed) {
    long rows = data.statistics().rows();
    context.budget().chargeRead(rows, rows, true, false);
    return data.blocks()
        .reduce(
            "sum the information for standard errors",
            completed.apply(
                InformationPass.at(
                    data.layout(),
                    spec.loss(),
                    x,
                    kind == InferenceKeys.Kind.ROBUST,
                    spec.weightsAreCounts())));
  }

  /** The fit must be optimal, and the one that is returned is too, under the same bound. */
  Measured of(LearningResult fit) {
    Covariance first = at(fit.model().coefficients());
    double reachedNorm = Doubles.norm(fit.solved().answer().x()) + Doubles.norm(first.step);
    boolean steps =
        first.largestMove() > NEGLIGIBLE_MOVE
            && Judge.isFarEnough(fit.solved().radius(), new double[] {reachedNorm});
    return (steps ? afterStep(fit, first.change) : Optional.<Measured>empty())
        .orElseGet(() -> new Measured(fit, first));
  }

  /** Empty if the model is no better after the step. */
  private Optional<Measured> afterStep(LearningResult fit, double[] change) {
    LearningProblem problem = LearningProblem.of(fit.data(), spec);
    double[] coefficients = Doubles.plus(fit.model().coefficients(), 1, change);
    double[] x = data.scaling().fromOriginal(coefficients);
    ModelPass model = new ModelPass(data.blocks().share(problem.model(coefficients)));
    InformationSums sums = read(x, pass -> pass.evaluating(model));
    Candidate before = fit.solved().answer();
    // Under l2 = 0 the point only sets the radius, and is in coordinates that the solve chose.
    ModelEvaluation written =
        ModelEvaluation.ofTotals(
            problem,
            context.settings(),
            coefficients,
            spec.l2() > 0 ? x : before.x(),
            sums.totals());
    List<ConstraintValue> constraints =
        Stream.concat(
                LearningSolver.constraintsOnRows(spec, data.groups(), written.totals()).stream(),
                problem.bounds().report(x, coefficients, Optional.empty()).stream())
            .toList();
    // The step ignores the constraints, so one that it breaks holds the optimum in place.
    Optional<String> binding = Obstacles.binding(constraints, context.settings());
    if (binding.isPresent()) {
      throw new Obstacles.Found(binding.get());
    }
    Candidate after = written.candidate();
    return after.objective()
                <= before.objective() + before.objectiveError() + after.objectiveError()
            && Judge.isOptimal(context.settings(), after, fit.solved().lowerBound())
        ? Optional.of(
            new Measured(
                moved(fit, written, constraints), new Covariance(data, spec, kind, x, sums)))
        : Optional.empty();
  }

  private static LearningResult moved(
      LearningResult fit, ModelEvaluation written, List<ConstraintValue> constraints) {
    SolveResult solved = fit.solved();
    LinearModel model = fit.model();
    return new LearningResult(
        new SolveResult(
            solved.status(),
            written.candidate(),
            solved.lowerBound(),
            solved.radius(),
            solved.multipliers(),
            solved.conflict(),
            solved.reason(),
            solved.history()),
        new LinearModel(
            model.loss(),
            model.features(),
            written.coefficients(),
            model.classes(),
            model.means(),
            model.calibration()),
        written.totals(),
        withPricesOf(fit.constraints(), constraints),
        fit.multipliers(),
        fit.data(),
        fit.rowWeights(),
        fit.kinkMultipliers(),
        fit.search(),
        fit.local());
  }

  /** The prices belong to the multipliers that prove the bound, which stay as they are. */
  private static List<ConstraintValue> withPricesOf(
      List<ConstraintValue> before, List<ConstraintValue> after) {
    return IntStream.range(0, after.size())
        .mapToObj(
            k -> {
              ConstraintValue own = after.get(k);
              return new ConstraintValue(
                  own.name(), own.value(), own.bound(), own.atMost(), before.get(k).multiplier());
            })
        .toList();
  }
}
