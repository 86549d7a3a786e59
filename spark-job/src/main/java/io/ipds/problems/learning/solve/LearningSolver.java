package io.ipds.problems.learning.solve;

import io.ipds.linalg.Rounded;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.CertifiedLagrangian;
import io.ipds.problems.learning.certify.LearningCertifier;
import io.ipds.problems.learning.certify.ModelEvaluation;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.groups.GroupSaddle;
import io.ipds.problems.learning.groups.LearningStages;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.SmoothedKink;
import io.ipds.problems.learning.model.Calibration;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.pass.KinkMultipliers;
import io.ipds.problems.learning.problem.CoefficientBounds;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.KinkSmoothing;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.LearningRoute;
import io.ipds.problems.learning.rates.CountedRates;
import io.ipds.problems.learning.rates.search.RateSolver;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.problems.learning.risk.methods.RowStages;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Candidate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import io.ipds.solver.outer.Saddle;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Solves a learning problem: finds a start, runs IPDS, and puts the answer in original units. */
public final class LearningSolver {

  private static final int MAX_OUTLINED = 1000;
  private static final double STARTING_RIDGE = 1e-5;

  private final LearningProblem problem;
  private final SolveContext context;
  private final Route route;
  private final LearningCertifier certifier;

  public LearningSolver(TrainingSet data, LearningSpec spec, SolveContext context) {
    this(LearningProblem.of(data, spec), context, at -> false);
  }

  /** The solve gives up as soon as a pass makes {@code isOutdated} true. */
  LearningSolver(
      LearningProblem problem, SolveContext context, Predicate<LagrangianEvaluation> isOutdated) {
    this.problem = problem;
    this.context = context;
    route = LearningRoute.of(problem, context.settings());
    certifier =
        new LearningCertifier(
            problem, context.settings(), Optional.of(context.budget()), isOutdated);
  }

  /**
   * Starts from the latest checkpoint, or else from {@code warm}. {@code modelOf} adds to
   * coefficients in original units what the solver does not know of the table.
   */
  public LearningResult solve(Optional<WarmStart> warm, Function<double[], LinearModel> modelOf) {
    if (route == Route.RATE_SEARCH) {
      return underRates(warm, modelOf);
    }
    if (UnpenalisedSolve.isNeeded(problem)) {
      return new UnpenalisedSolve(problem.data(), problem.spec(), context).solve(warm, modelOf);
    }
    LearningResult result = solveConvex(warm, modelOf);
    warn(result.solved());
    return result;
  }

  /** Tells the user what may be amiss with the model that {@link #solveConvex} has found. */
  void warn(SolveResult solved) {
    // Under l2 = auto, held-out rows have shown that the ridge is worth its cost.
    double ridgeCost =
        solved.status() == Status.OPTIMAL && problem.spec().l2() > 0 && !problem.spec().autoL2()
            ? certifier
                .proving()
                .map(at -> RidgeCost.share(problem, at, certifier.curvature()))
                .orElse(0.0)
            : 0;
    new ModelWarnings(problem, certifier.writtenModel(), ridgeCost)
        .under(solved)
        .forEach(context.listener()::warn);
  }

  /** Solves a problem without rates in the coordinates that it was given, with no warnings. */
  public LearningResult solveConvex(
      Optional<WarmStart> warm, Function<double[], LinearModel> modelOf) {
    if (!problem.bounds().contradiction().isEmpty()) {
      certifier.certificate().prove(new Conflict(problem.bounds().contradiction()));
    }
    Optional<Snapshot> saved = context.checkpoints().latest();

    Optional<Snapshot> start =
        saved.or(
            () -> start(problem.spec().l2() == 0 && warm.isEmpty() ? underRidge(modelOf) : warm));
    LearningOracle oracle = LearningOracle.ofAllRows(problem, start.isPresent(), context.budget());
    CertifiedFit fit = new CertifiedFit(problem, context, oracle, certifier);
    if (problem.spec().risk().isEmpty()) {
      SolveResult solved = new LearningStages(fit).solve(start);
      return result(
          solved,
          modelOf,
          Optional.empty(),
          LocalModel.after(problem, oracle, warm.flatMap(WarmStart::local)));
    }
    Optional<String> savedRows = saved.map(Snapshot::folder).filter(folder -> !folder.isEmpty());
    RowVectorStore rows =
        new RowVectorStore(
            problem.data(),
            problem.spec().risk().get(),
            savedRows,
            context.checkpoints().scratch());
    try {
      RowStages.Solved solved =
          new RowStages(fit, rows).solve(start, start.isPresent() && savedRows.isEmpty());
      return result(
          solved.result(),
          modelOf,
          Optional.of(new RowWeights(rows, solved.multipliers())),
          Optional.empty());
    } catch (RuntimeException e) {
      rows.close();
      throw e;
    }
  }

  /**
   * Under l2 = 0: the answer under a small ridge, which keeps the dual function smooth while the
   * multipliers are found. It has the user's constraints, so its conflict is the user's too.
   */
  private Optional<WarmStart> underRidge(Function<double[], LinearModel> modelOf) {
    LearningSpec spec = problem.spec();
    certifier
        .certificate()
        .noteObstacle(
            "Under l2 = 0 there may be no best model, or many, and a proof needs a far smaller gradient: set l2 to a small number, such as 1e-6.");
    if (problem.functions().count() == 1 && spec.risk().isEmpty()) {
      return Optional.empty();
    }
    TrainingSet data = problem.data();
    try (LearningResult result =
        new LearningSolver(
                new TrainingSet(
                    data.blocks().forSolve(context.budget()), data.statistics(), data.layout()),
                spec.withL2(STARTING_RIDGE * spec.unitOfL2(data.statistics().label())),
                SolveContext.nested(context.settings(), context.budget().sparing(1)))
            .solve(Optional.empty(), modelOf)) {
      result.solved().conflict().ifPresent(certifier.certificate()::prove);
      return Optional.of(result.asStart());
    }
  }

  private Optional<Snapshot> start(Optional<WarmStart> warm) {
    return warm.map(
        earlier ->
            earlier
                .local()
                .flatMap(local -> local.predict(problem))
                .orElseGet(() -> earlier.in(problem)));
  }

  /**
   * Fits a model that is only compared with others, so it need not be evaluated as written. The
   * spec must have no rates.
   */
  public WarmStart trial(Optional<WarmStart> warm, Function<double[], LinearModel> modelOf) {
    if (problem.spec().risk().isPresent()) {
      try (LearningResult result = solve(warm, modelOf)) {
        return result.asStart();
      }
    }

    LearningOracle oracle = LearningOracle.ofAllRows(problem, warm.isPresent(), context.budget());
    SolveResult solved =
        new LearningStages(
                CertifiedFit.nested(problem, context.settings(), context.budget(), oracle))
            .solve(start(warm));
    return new WarmStart(
        modelOf.apply(problem.inOriginalUnits(solved.answer().x())),
        multipliers(solved),
        LocalModel.after(problem, oracle, warm.flatMap(WarmStart::local)));
  }

  private Map<String, Double> multipliers(SolveResult solved) {
    return problem.functions().byKey(problem.functions().orPlain(solved.multipliers()));
  }

  private LearningResult underRates(
      Optional<WarmStart> warm, Function<double[], LinearModel> modelOf) {
    RateSolver.Solved solved =
        new RateSolver(problem, context)
            .solve(
                warm.map(earlier -> earlier.in(problem)),
                warm.map(WarmStart::multipliers).orElse(Map.of()));
    ModelEvaluation written = solved.written();
    return new LearningResult(
        solved.result(),
        model(written, modelOf),
        written.totals(),
        constraints(written, solved.multipliers(), Optional.empty()),
        solved.multipliers(),
        problem.data(),
        Optional.empty(),
        Optional.empty(),
        Optional.of(solved.findings()),
        Optional.empty());
  }

  private LearningResult result(
      SolveResult solved,
      Function<double[], LinearModel> modelOf,
      Optional<RowWeights> rowWeights,
      Optional<LocalModel> local) {
    ModelEvaluation written = certifier.writtenModel();
    Map<String, Double> multipliers = multipliers(solved);
    return new LearningResult(
        solved,
        model(written, modelOf),
        written.totals(),
        constraints(
            written,
            multipliers,
            certifier
                .proving()
                .map(at -> problem.regulariser().plusGradient(at.gradient(), at.point()))),
        multipliers,
        problem.data(),
        rowWeights,
        rowWeights.isPresent() ? Optional.empty() : kinkMultipliers(written),
        Optional.empty(),
        local);
  }

  private LinearModel model(ModelEvaluation written, Function<double[], LinearModel> modelOf) {
    LinearModel plain = modelOf.apply(written.coefficients());
    return Calibration.isNeeded(problem.spec())
        ? plain.calibrated(Calibration.fit(written.totals(), problem.data().statistics().rows()))
        : plain;
  }

  /** Those that prove the bound; without a bound, those at the answer. */
  private Optional<KinkMultipliers> kinkMultipliers(ModelEvaluation written) {
    if (!(problem.spec().loss() instanceof KinkedLoss kinked)) {
      return Optional.empty();
    }
    Optional<LagrangianEvaluation> proving = certifier.proving();
    return Optional.of(
        KinkMultipliers.at(
            problem.data(),
            new SmoothedKink(kinked, proving.map(LagrangianEvaluation::kinkSmoothing).orElse(1.0)),
            proving.map(LagrangianEvaluation::point).orElse(written.candidate().x())));
  }

  /** Every constraint. Without a gradient, the price of a coefficient's bound is left 0. */
  private List<ConstraintValue> constraints(
      ModelEvaluation written, Map<String, Double> multipliers, Optional<double[]> gradient) {
    GroupFunctions functions = problem.functions();
    return Stream.of(
            new CountedRates(problem.spec(), problem.data().groups(), written.totals())
                .report(multipliers),
            functions.report(written.candidate().values(), functions.fromKeys(multipliers)),
            problem.bounds().report(written.candidate().x(), written.coefficients(), gradient))
        .flatMap(List::stream)
        .toList();
  }

  /**
   * The values of the constraints on rows under any model, from its totals. They have no prices.
   */
  public static List<ConstraintValue> constraintsOnRows(
      LearningSpec spec, GroupIndex groups, List<GroupTotals> totals) {
    GroupFunctions functions = new GroupFunctions(spec, groups);
    double[] values = functions.values(totals).stream().mapToDouble(Rounded::value).toArray();
    return Stream.concat(
            new CountedRates(spec, groups, totals).report(Map.of()).stream(),
            functions.report(values, new double[values.length]).stream())
        .toList();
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
            Stream.concat(
                new CoefficientBounds(spec, scaling).names(),
                spec.rates().stream().map(RateConstraint::origin)));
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

  /** That of a bound which the tangents at this point prove; infinite unless l2 = 0. */
  public double radiusAt(double[] x) {
    return problem.radiusAt(x);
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
    if (!scaling.hasIntercept()
        && Arrays.stream(scaling.intercepts()).anyMatch(j -> coefficients[j] != 0)) {
      throw new Refusal("the model has an intercept, but the job has intercept = none");
    }
    if (IntStream.range(1, coefficients.length)
        .anyMatch(j -> scaling.scale(j) == 0 && coefficients[j] != 0)) {
      throw new Refusal("the model has a coefficient for a feature that is constant");
    }
    if (!Arrays.equals(coefficients, problem.bounds().clipped(coefficients))) {
      throw new Refusal("the model breaks a coefficient constraint");
    }
    double[] x = scaling.fromOriginal(coefficients);
    ModelEvaluation written = ModelEvaluation.of(problem, context.settings(), coefficients, x);
    return new Reread(
        written.candidate(), written.totals(), constraints(written, multipliers, Optional.empty()));
  }

  /**
   * The least value of the Lagrangian under stored multipliers of groups, as nearly as it can be
   * found. Not for an objective with row multipliers. Unless it {@code whitens}, a fit without a
   * ridge passes over weak directions.
   */
  public double dualValue(WarmStart stored, boolean whitens) {
    return dualValue(
        whitens && UnpenalisedSolve.isNeeded(problem)
            ? new Whitening(problem.data(), problem.spec(), context.budget()).problem()
            : problem,
        stored);
  }

  private double dualValue(LearningProblem problem, WarmStart stored) {
    KinkSmoothing smoothing = new KinkSmoothing(problem, true);
    Settings settings = context.settings();
    CertifiedLagrangian lagrangian =
        new CertifiedLagrangian(
            new CertifiedFit(
                problem,
                context,
                new LearningOracle(problem, smoothing, context.budget(), 1),
                LearningCertifier.ofEstimates(
                    problem, settings.withTolerance(0).withAbsoluteTolerance(0))));
    for (Snapshot from = stored.in(problem); ; smoothing.narrow()) {
      GroupSaddle saddle = new GroupSaddle(problem, lagrangian, context, from);
      Saddle.Pair<GroupSaddle.Point, double[]> start = saddle.start();
      GroupSaddle.Point least =
          saddle.primalResponse(
              start.lambda(),
              start.x(),
              Math.max(settings.allowed(start.x().value()), problem.slack(start.x().at())) / 100,
              Double.NEGATIVE_INFINITY);
      if (!smoothing.isTooWide(least.at(), settings)) {
        return least.value();
      }
      from = new Snapshot(least.at().point(), start.lambda());
    }
  }
}
