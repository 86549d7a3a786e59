package io.ipds.ml;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.output.Folder;
import io.ipds.problems.learning.GroupReport;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A linear model over one vector column, and how it is fitted and stored. */
final class FittedModel implements Serializable {
  private static final long serialVersionUID = 1;
  private static final Logger LOG = LoggerFactory.getLogger("io.ipds.ml");

  final double intercept;
  final double[] coefficients;
  final Loss loss;
  private final Inputs.VectorColumn column;
  private final List<String> classes;
  private final transient @Nullable IpdsSummary summary;

  private FittedModel(LinearModel model, @Nullable IpdsSummary summary) {
    this.summary = summary;
    intercept = model.intercept();
    loss = Loss.named(model.loss(), 1);
    classes = model.classes();
    column = model.inputs().vectors().get(0);
    coefficients = new double[column.size()];
    model
        .coefficients()
        .forEach(
            c ->
                coefficients[
                        Integer.parseInt(
                            c.feature()
                                .substring(column.name().length() + 1, c.feature().length() - 1))] =
                    c.value());
  }

  /**
   * Bad input and proved infeasibility are an {@link IllegalArgumentException}, as is usual in
   * Spark ML.
   */
  static FittedModel train(
      IpdsParams<?> params, Dataset<?> data, String features, String label, boolean classifier) {
    try {
      LearningSpec spec = spec(params);
      if (spec.loss().classifies() != classifier) {
        throw new Refusal(
            "loss = "
                + spec.loss().name()
                + " needs "
                + (classifier ? "IpdsRegressor" : "IpdsClassifier"));
      }
      Run run =
          new Run(
              Settings.defaults()
                  .withTolerance((Double) params.getOrDefault(params.tol()))
                  .withMaxPasses((Double) params.getOrDefault(params.maxPasses())),
              new Log(),
              Checkpoints.NONE);
      ColumnRoles roles =
          new ColumnRoles(
              label,
              Optional.empty(),
              Optional.of(params.getOrDefault(params.weightCol())).filter(name -> !name.isEmpty()),
              List.of(features),
              List.of());
      try (LearningData loaded =
              LearningData.load(
                  Table.of(data.toDF()),
                  new LearningData.Options(Source.Missing.ERROR, OptionalInt.empty()),
                  roles,
                  spec,
                  run);
          LearningResult result = loaded.solve(spec, run, Optional.empty())) {
        return new FittedModel(
            result.model(), summary(run, result, GroupReport.of(loaded.set(), spec, result.x())));
      }
    } catch (Refusal e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  private static LearningSpec spec(IpdsParams<?> params) {
    String loss = params.getOrDefault(params.loss());
    Map<String, Object> keys =
        new HashMap<>(
            Map.of(
                "loss",
                loss,
                "l2",
                params.getOrDefault(params.regParam()),
                "l1",
                params.getOrDefault(params.l1()),
                "standardize",
                params.getOrDefault(params.standardization())));
    if (loss.equals("huber")) {
      keys.put("huber-delta", params.getOrDefault(params.huberDelta()));
    }
    return LearningKeys.parse(
        keys,
        params.getOrDefault(params.objective()),
        List.of(params.getOrDefault(params.constraints())));
  }

  private static IpdsSummary summary(Run run, LearningResult result, List<GroupReport> groups) {
    Certificate certificate = run.certificate();
    certificate
        .conflict()
        .ifPresent(
            conflict -> {
              throw new Refusal("infeasible: these constraints conflict: " + conflict.names());
            });
    if (run.status() != Status.OPTIMAL) {
      LOG.warn("the fit ended '{}', with a gap of {}", run.status().label(), certificate.gap());
    }
    Candidate best = certificate.best().orElseThrow();
    return new IpdsSummary(
        run.status(),
        best.objective(),
        certificate.lowerBound(),
        best.violation(),
        run.iterations(),
        run.work().passes(),
        run.work().rounds(),
        result.constraints(),
        groups);
  }

  private static final class Log implements Listener {
    @Override
    public void progress(Progress progress) {
      LOG.info("{}", progress);
    }

    @Override
    public void warn(String message) {
      LOG.warn("{}", message);
    }
  }

  double score(Vector features) {
    if (features.size() != coefficients.length) {
      throw new IllegalArgumentException(
          "the features have "
              + features.size()
              + " entries, but the model has "
              + coefficients.length);
    }
    return intercept + features.dot(Vectors.dense(coefficients));
  }

  Optional<IpdsSummary> summary() {
    return Optional.ofNullable(summary);
  }

  /** The same model.json as the command writes, so that {@code predict} takes a saved model too. */
  void save(Folder folder) {
    List<LinearModel.Coefficient> named =
        IntStream.range(0, coefficients.length)
            .filter(j -> coefficients[j] != 0)
            .mapToObj(j -> new LinearModel.Coefficient(column.entry(j), null, coefficients[j]))
            .toList();
    Inputs inputs =
        new Inputs(
            List.of(),
            List.of(),
            List.of(new Inputs.VectorColumn(column.name(), column.size(), false, false)));
    ModelFile.write(
        folder, new LinearModel(loss.name(), intercept, named, inputs, classes, Map.of()));
  }

  static FittedModel load(Folder folder) {
    return new FittedModel(ModelFile.read(folder), null);
  }
}
