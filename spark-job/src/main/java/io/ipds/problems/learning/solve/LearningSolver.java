package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.GroupTotals;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Candidate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Refusal;
import io.ipds.solver.Saddle;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Solves a learning problem: finds a start, runs IPDS, and puts the answer in original units. */
public final class LearningSolver {

  private static final int MAX_OUTLINED = 1000;

  /** An earlier model and its multipliers, perhaps from other data. */
  public record WarmStart(LinearModel model, Map<String, Double> multipliers) {}

  private final LearningProblem problem;
  private final SolveContext context;
  private final LearningCertifier certifier;

  public LearningSolver(TrainingSet data, LearningSpec spec, SolveContext context) {
    problem = LearningProblem.of(data, spec);
    this.context = context;
    certifier = new LearningCertifier(problem, context.settings(), Optional.of(context.budget()));
  }

  /**
   * Starts from the latest checkpoint, or else from {@code warm}. {@code modelOf} adds to
   * coefficients in original units what the solver does not know of the table.
   */
  public LearningResult solve(Optional<WarmStart> warm, Function<double[], LinearModel> modelOf) {
    if (!problem.bounds().contradiction().isEmpty()) {
      certifier.certificate().prove(new Conflict(problem.bounds().contradiction()));
    }
    Optional<Snapshot> saved = context.checkpoints().latest();
    Optional<Snapshot> start = saved.or(() -> warm.map(this::translate));
    LearningStages stages = new LearningStages(problem, context, certifier);
    if (problem.spec().risk().isEmpty()) {
      return result(stages.solveByGroups(start), modelOf, Optional.empty());
    }
    Optional<String> savedRows = saved.map(Snapshot::folder).filter(folder -> !folder.isEmpty());
    RowVectorStore rows =
        new RowVectorStore(
            problem.data(),
            problem.spec().risk().get(),
            savedRows,
            context.checkpoints().scratch());
    try {
      LearningStages.SolvedByRows solved =
          stages.solveByRows(rows, start, start.isPresent() && savedRows.isEmpty());
      return result(
          solved.result(), modelOf, Optional.of(new RowWeights(rows, solved.multipliers(), 0)));
    } catch (RuntimeException e) {
      rows.close();
      throw e;
    }
  }

  private LearningResult result(
      SolveResult solved,
      Function<double[], LinearModel> modelOf,
      Optional<RowWeights> rowWeights) {
    GroupFunctions functions = problem.functions();
    double[] x = solved.answer().x();
    ModelEvaluation written = certifier.writtenModel();
    double[] original = written.coefficients();
    double[] lambda =
        solved.multipliers().length > 0 ? solved.multipliers() : functions.plainMultipliers();
    Map<String, Double> multipliers = new LinkedHashMap<>();
    IntStream.range(0, lambda.length)
        .filter(j -> lambda[j] != 0)
        .forEach(j -> multipliers.put(functions.key(j), lambda[j]));
    List<ConstraintValue> constraints =
        new ArrayList<>(functions.report(solved.answer().values(), lambda));
    constraints.addAll(problem.bounds().report(x, original, certifier.provingGradient()));
    return new LearningResult(
        solved,
        modelOf.apply(original),
        written.totals(),
        constraints,
        multipliers,
        problem.data(),
        rowWeights);
  }

  /** The objective's groups and the constraints, by name. Long lists are cut short. */
  public static Map<String, List<String>> outline(
      LearningSpec spec, FeatureScaling scaling, GroupIndex groups) {
    GroupFunctions functions = new GroupFunctions(spec, groups);
    IntFunction<String> sized =
        j ->
            (j < functions.objectiveCount() ? functions.name(j) : functions.origin(j))
                + ", "
                + groups.rows(functions.group(j))
                + " rows";
    Stream<String> constraints =
        Stream.concat(
            IntStream.range(functions.objectiveCount(), functions.count())
                .mapToObj(sized)
                .distinct(),
            new CoefficientBounds(spec, scaling).names());
    Map<String, List<String>> outline = new LinkedHashMap<>();
    outline.put(
        "groups",
        IntStream.range(0, functions.objectiveCount())
            .mapToObj(sized)
            .limit(MAX_OUTLINED)
            .toList());
    outline.put("constraints", constraints.limit(MAX_OUTLINED).toList());
    return outline;
  }

  /** A stored model with its multipliers, as the data finds them. */
  public record Reread(
      Candidate answer, List<GroupTotals> totals, List<ConstraintValue> constraints) {}

  /**
   * Evaluates a stored model as it is. Its coefficients must be in this data's order. The price of
   * a coefficient's bound is left 0.
   */
  public Reread reread(double[] coefficients, Map<String, Double> multipliers) {
    FeatureScaling scaling = problem.data().scaling();
    if (IntStream.range(1, coefficients.length)
        .anyMatch(j -> scaling.scale(j) == 0 && coefficients[j] != 0)) {
      throw new Refusal("the model has a coefficient for a feature that is constant");
    }
    if (!Arrays.equals(coefficients, problem.bounds().clipped(coefficients))) {
      throw new Refusal("the model breaks a coefficient constraint");
    }
    double[] x = scaling.fromOriginal(coefficients);
    ModelEvaluation written = ModelEvaluation.of(problem, context.settings(), coefficients, x);
    GroupFunctions functions = problem.functions();
    List<ConstraintValue> constraints =
        new ArrayList<>(
            functions.report(
                written.candidate().values(),
                Doubles.of(
                    functions.count(), j -> multipliers.getOrDefault(functions.key(j), 0.0))));
    problem
        .bounds()
        .report(x, coefficients, new double[x.length])
        .forEach(
            bound ->
                constraints.add(
                    new ConstraintValue(
                        bound.name(), bound.value(), bound.bound(), bound.atMost(), 0)));
    return new Reread(written.candidate(), written.totals(), constraints);
  }

  /**
   * The least value of the Lagrangian under stored multipliers of groups, as nearly as it can be
   * found. Not for an objective with row multipliers.
   */
  public double dualValue(WarmStart stored) {
    GroupSaddle saddle =
        new GroupSaddle(
            problem,
            new LearningOracle(problem, context.budget(), 1),
            new LearningCertifier(
                problem,
                context.settings().withTolerance(0).withAbsoluteTolerance(0),
                Optional.empty()),
            context,
            translate(stored));
    Saddle.Pair<GroupSaddle.Point, double[]> start = saddle.start();
    return saddle
        .primalResponse(
            start.lambda(),
            start.x(),
            context.settings().allowed(start.x().value()) / 100,
            Double.NEGATIVE_INFINITY)
        .value();
  }

  private Snapshot translate(WarmStart warm) {
    FeatureScaling scaling = problem.data().scaling();
    GroupFunctions functions = problem.functions();
    double[] lambda =
        Doubles.of(
            functions.count(),
            j -> Math.max(0, warm.multipliers().getOrDefault(functions.key(j), 0.0)));
    double total = Arrays.stream(lambda, 0, functions.objectiveCount()).sum();
    double[] plain = functions.plainMultipliers();
    for (int j = 0; j < functions.objectiveCount(); j++) {
      lambda[j] = total > 0 ? lambda[j] / total : plain[j];
    }
    return new Snapshot(
        0,
        problem
            .regulariser()
            .simplePart()
            .domain()
            .project(scaling.fromOriginal(warm.model().coefficientsIn(scaling.features()))),
        lambda,
        "");
  }
}
