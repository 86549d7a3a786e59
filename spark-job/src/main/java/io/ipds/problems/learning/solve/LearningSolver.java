package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.AdaptiveSchedule;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Ipds;
import io.ipds.solver.Run;
import io.ipds.solver.Saddle;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** Solves a learning problem: finds a start, runs IPDS, and puts the answer in original units. */
public final class LearningSolver {
  /** A start from a sample pays when the sample can be this many times smaller than the data. */
  private static final int MIN_STRIDE = 8;

  private static final int MAX_OUTLINED = 1000;

  /** An earlier model and its multipliers, perhaps from other data. */
  public record WarmStart(LinearModel model, Map<String, Double> multipliers) {}

  private final Fit fit;

  private LearningSolver(Fit fit) {
    this.fit = fit;
  }

  /** {@code classes} and {@code filled} only pass through to the model. */
  public static LearningResult solve(
      TrainingSet data,
      LearningSpec spec,
      Run run,
      Optional<WarmStart> warm,
      List<String> classes,
      boolean filled) {
    return new LearningSolver(new Fit(data, spec, run, run.work(), 1)).solve(warm, classes, filled);
  }

  /** The objective's groups and the constraints, by name. Long lists are cut short. */
  public static Map<String, List<String>> outline(TrainingSet data, LearningSpec spec) {
    GroupFunctions functions = new GroupFunctions(spec, data.groups());
    IntFunction<String> sized =
        j ->
            (j < functions.simplex() ? functions.name(j) : functions.origin(j))
                + ", "
                + data.groups().rows(functions.group(j))
                + " rows";
    Stream<String> constraints =
        Stream.concat(
            IntStream.range(functions.simplex(), functions.count()).mapToObj(sized).distinct(),
            new CoefficientBounds(spec, data.scaling()).names());
    Map<String, List<String>> outline = new LinkedHashMap<>();
    outline.put(
        "groups",
        IntStream.range(0, functions.simplex()).mapToObj(sized).limit(MAX_OUTLINED).toList());
    outline.put("constraints", constraints.limit(MAX_OUTLINED).toList());
    return outline;
  }

  /** Why a stored model is no point of this problem's domain, if it is not. */
  public static Optional<String> flaw(TrainingSet data, LearningSpec spec, LinearModel model) {
    double[] written = model.in(data.scaling());
    double[] held = written.clone();
    new CoefficientBounds(spec, data.scaling()).hold(held);
    if (!Arrays.equals(written, held)) {
      return Optional.of("the model breaks a coefficient constraint");
    }
    long known =
        IntStream.range(1, written.length)
            .filter(j -> written[j] != 0 && data.scaling().scale(j) != 0)
            .count();
    return Optional.of(
            "the model has a coefficient for a feature or level that the data lacks, or that is constant")
        .filter(flaw -> known != model.coefficients().stream().filter(c -> c.value() != 0).count());
  }

  private LearningResult solve(Optional<WarmStart> warm, List<String> classes, boolean filled) {
    Run run = fit.run;
    if (!fit.coefficients.contradiction().isEmpty()) {
      run.certificate()
          .prove(new Conflict(fit.coefficients.contradiction(), Double.POSITIVE_INFINITY));
    }
    Optional<Snapshot> saved = run.checkpoints().latest();
    Snapshot start =
        saved.or(() -> warm.map(this::translate)).or(this::fromSample).orElseGet(this::cold);
    if (fit.spec.risk().isEmpty()) {
      Ipds.solve(
          new GroupSaddle(fit, run.settings().isPaper(), start.x(), start.multipliers()), run);
      return result(classes, filled, Optional.empty(), () -> {});
    }
    Optional<String> savedRows = saved.map(Snapshot::folder).filter(folder -> !folder.isEmpty());
    RowVectorStore rows =
        new RowVectorStore(
            fit.data.blocks(),
            fit.data.groups().weight(0),
            fit.spec.risk().get(),
            savedRows,
            run.checkpoints().scratch());
    try {
      RowSaddle saddle =
          new RowSaddle(
              fit,
              rows,
              start.x(),
              start.multipliers(),
              savedRows.isEmpty() && (saved.isPresent() || warm.isPresent()));
      // RPD samples the rows under fixed multipliers, so it keeps to the plain iterations.
      boolean switches = !run.settings().isPaper() && !run.settings().isRandomized();
      Ipds.solve(
          saddle, run, () -> switches && run.iterations() >= SmoothedEpochs.afterIterations(fit));
      if (switches) {
        SmoothedEpochs.run(fit, saddle, run.trace().get(run.trace().size() - 1).rho());
      }
      return result(
          classes,
          filled,
          Optional.of(rows.table(saddle.answer(), fit.data.statistics().partitionStarts())),
          rows::close);
    } catch (RuntimeException e) {
      rows.close();
      throw e;
    }
  }

  private Snapshot cold() {
    return new Snapshot(0, fit.regulariser.origin(), fit.functions.plainMultipliers(), "");
  }

  private Snapshot translate(WarmStart warm) {
    FeatureScaling scaling = fit.data.scaling();
    GroupFunctions functions = fit.functions;
    double[] lambda =
        Doubles.of(
            functions.count(),
            j -> Math.max(0, warm.multipliers().getOrDefault(functions.key(j), 0.0)));
    double total = Arrays.stream(lambda, 0, functions.simplex()).sum();
    double[] plain = functions.plainMultipliers();
    for (int j = 0; j < functions.simplex(); j++) {
      lambda[j] = total > 0 ? lambda[j] / total : plain[j];
    }
    return new Snapshot(
        0,
        fit.regulariser.domain().project(scaling.fromOriginal(warm.model().in(scaling))),
        lambda,
        "");
  }

  /** Solves roughly on one block in every few. Those reads count as fractions of a pass. */
  private Optional<Snapshot> fromSample() {
    Settings settings = fit.run.settings();
    DataStatistics statistics = fit.data.statistics();
    int stride =
        (int)
            Math.min(
                32,
                Math.min(
                    statistics.blocks() / 16,
                    statistics.rows() / Math.max(30_000, 500L * fit.data.scaling().size())));
    if (stride < MIN_STRIDE
        || settings.isPaper()
        || settings.isRandomized()
        || fit.spec.risk().isPresent()
        || !fit.oracle.keepsJacobian()
        || settings.maxPasses() < 3) {
      return Optional.empty();
    }
    double budget = fit.run.work().passes() + Math.min(1.5, 20.0 / stride);
    Run trial = new Run(settings.withTolerance(1e-3).withMaxIterations(12));
    GroupSaddle saddle =
        new GroupSaddle(
            new Fit(fit.data, fit.spec, trial, fit.run.work(), stride),
            false,
            cold().x(),
            cold().multipliers());
    AdaptiveSchedule<GroupSaddle.Point, double[]> schedule =
        new AdaptiveSchedule<>(saddle, () -> trial.finished() || fit.run.work().passes() >= budget);
    try {
      Saddle.Pair<GroupSaddle.Point, double[]> end =
          schedule.resumePoint(
              Ipds.iterate(
                  saddle,
                  schedule,
                  now -> {
                    trial.record(now.rho());
                    return !trial.finished()
                        && fit.run.work().passes() < budget
                        && schedule.residual() > 1e-4 * Math.abs(now.warm().value());
                  }));
      return trial.certificate().conflict().isPresent()
          ? Optional.empty()
          : Optional.of(new Snapshot(0, end.x().at().point(), end.lambda(), ""));
    } catch (LearningOracle.GroupMissing e) {
      return Optional.empty();
    }
  }

  private LearningResult result(
      List<String> classes,
      boolean filled,
      Optional<JavaRDD<Tuple2<Long, Double>>> rowMultipliers,
      Runnable release) {
    Certificate certificate = fit.run.certificate();
    Candidate best =
        certificate.answer(
            "the loss overflows at the starting point: rescale the label or the features");
    FeatureScaling scaling = fit.data.scaling();
    double[] original = scaling.toOriginal(best.x());
    fit.coefficients.hold(original);
    List<FeatureScaling.Feature> features = scaling.features();
    List<LinearModel.Coefficient> coefficients =
        IntStream.range(1, scaling.size())
            .mapToObj(
                j ->
                    new LinearModel.Coefficient(
                        features.get(j - 1).name(),
                        features.get(j - 1).level().orElse(null),
                        original[j]))
            .toList();
    Map<String, Double> means = new LinkedHashMap<>();
    for (int j = 0; filled && j < scaling.inputs().numeric().size(); j++) {
      means.put(scaling.inputs().numeric().get(j), scaling.mean(j));
    }
    double[] lambda =
        certificate.multipliers().length > 0
            ? certificate.multipliers()
            : fit.functions.plainMultipliers();
    Map<String, Double> multipliers = new LinkedHashMap<>();
    IntStream.range(0, lambda.length)
        .filter(j -> lambda[j] != 0)
        .forEach(j -> multipliers.put(fit.functions.key(j), lambda[j]));
    List<ConstraintValue> constraints =
        new ArrayList<>(fit.functions.report(best.values(), lambda));
    constraints.addAll(fit.coefficients.report(best.x(), original, fit.provingSlope()));
    LinearModel model =
        new LinearModel(
            fit.spec.loss().name(), original[0], coefficients, scaling.inputs(), classes, means);
    return new LearningResult(model, best.x(), constraints, multipliers, rowMultipliers, release);
  }
}
