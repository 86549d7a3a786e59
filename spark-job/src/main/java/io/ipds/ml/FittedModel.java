package io.ipds.ml;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.output.Folder;
import io.ipds.problems.learning.GroupReports;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.Predictor;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A linear model over one vector column, and how it is fitted and stored. */
final class FittedModel implements Serializable {
  private static final long serialVersionUID = 1;
  private static final Logger LOG = LoggerFactory.getLogger("io.ipds.ml");

  private final Predictor predictor;
  private final transient @Nullable IpdsSummary summary;

  private FittedModel(LinearModel model, @Nullable IpdsSummary summary) {
    predictor = new Predictor(model);
    this.summary = summary;
  }

  double intercept() {
    return predictor.model().coefficient(0, 0);
  }

  /** Not to be changed. */
  double[] coefficients() {
    return predictor.vectorCoefficients(0);
  }

  Loss loss() {
    return predictor.model().loss();
  }

  double probability(double score) {
    return predictor.model().probability(score);
  }

  boolean isCalibrated() {
    return predictor.model().calibration() != null;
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
      Settings settings =
          Settings.defaults()
              .withTolerance((Double) params.getOrDefault(params.tol()))
              .withMaxPasses((Double) params.getOrDefault(params.maxPasses()));
      ColumnRoles roles =
          new ColumnRoles(
              label,
              Optional.empty(),
              Optional.of(params.getOrDefault(params.weightCol())).filter(name -> !name.isEmpty()),
              Optional.empty(),
              List.of(features),
              List.of(),
              List.of());
      try (LearningData loaded =
              LearningData.load(
                  Table.of(data.toDF()),
                  new LearningData.Options(
                      Source.Missing.ERROR, OptionalInt.empty(), settings.placement()),
                  roles,
                  List.of(spec),
                  new Log());
          LearningResult result =
              loaded.solve(
                  spec,
                  SolveContext.start(settings, new Log(), Checkpoints.NONE),
                  Optional.empty())) {
        return new FittedModel(result.model(), summary(result, spec));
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
    if (params.isSet(params.confidence())) {
      keys.put("confidence", params.getOrDefault(params.confidence()));
    }
    return LearningKeys.parse(
        keys,
        params.getOrDefault(params.objective()),
        List.of(params.getOrDefault(params.constraints())));
  }

  private static IpdsSummary summary(LearningResult result, LearningSpec spec) {
    SolveResult solved = result.solved();
    if (solved.status() == Status.INFEASIBLE) {
      throw new Refusal(
          "infeasible: these constraints conflict: " + solved.conflict().orElseThrow().names());
    }
    if (solved.status().exitCode() != 0) {
      LOG.warn(
          "the fit ended '{}', with a gap of {}. {}",
          solved.status().label(),
          solved.gap(),
          solved.reason().orElse(""));
    }
    return new IpdsSummary(
        solved.status(),
        solved.answer().objective(),
        solved.lowerBound(),
        solved.answer().violation(),
        solved.cost().iterations(),
        solved.cost().passes(),
        solved.cost().rounds(),
        result.constraints(),
        GroupReports.of(spec, result.model(), result.data().groups(), result.totals()));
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
    if (features.size() != coefficients().length) {
      throw new IllegalArgumentException(
          "the features have "
              + features.size()
              + " entries, but the model has "
              + coefficients().length);
    }
    return predictor.scores(features)[0];
  }

  Optional<IpdsSummary> summary() {
    return Optional.ofNullable(summary);
  }

  /** The same model.json as the command writes, so that {@code predict} takes a saved model too. */
  void save(Folder folder) {
    ModelFile.write(folder, predictor.model());
  }

  static FittedModel load(Folder folder) {
    return new FittedModel(ModelFile.read(folder), null);
  }
}
