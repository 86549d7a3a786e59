package io.ipds.ml;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.problems.learning.GroupReports;
import io.ipds.problems.learning.inference.Inference;
import io.ipds.problems.learning.inference.InferenceKeys;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.terms.ChosenTerms;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.spark.sql.Dataset;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns a stage's Params into a learning problem, and solves it. */
final class Training {
  private static final Logger LOG = LoggerFactory.getLogger("io.ipds.ml");

  private Training() {}

  /**
   * Bad input and proved infeasibility are an {@link IllegalArgumentException}, as is usual in
   * Spark ML.
   */
  static FittedModel run(
      IpdsParams<?> params, Dataset<?> data, String featuresCol, String label, boolean classifier) {
    try {
      LearningSpec spec = spec(params);
      if (spec.loss().classifies() != classifier) {
        throw new Refusal(
            "loss = "
                + spec.loss().name()
                + " needs "
                + (classifier ? "IpdsRegressor" : "IpdsClassifier"));
      }
      InferenceKeys asked = InferenceKeys.parse(params.getStandardErrors(), params.getBase());
      asked.announce(spec, new Log());
      Settings settings =
          Settings.defaults().withTolerance(params.getTol()).withMaxPasses(params.getMaxPasses());
      ColumnRoles roles =
          new ColumnRoles(
              label,
              Optional.empty(),
              named(params.getOrDefault(params.weightCol())),
              ColumnRoles.offset(named(params.getOffsetCol()), named(params.getExposureCol())),
              params.getInputCols().length > 0
                  ? List.of(params.getInputCols())
                  : List.of(featuresCol),
              List.of(),
              List.of());
      roles.requireSuits(spec);
      Source.Missing missing = spec.terms().auto() ? Source.Missing.TERM : Source.Missing.ERROR;
      try (LearningData loaded =
          LearningData.load(
              Table.of(data.toDF()),
              new LearningData.Options(missing, OptionalInt.empty(), settings.placement()),
              roles,
              List.of(spec),
              new Log())) {
        loaded.warnOfGroups(spec, Table.of(data.toDF()), new Log());
        if (spec.loss().hasClassScores() && !FittedModel.areIndices(loaded.classes())) {
          throw new Refusal(
              "label: Spark ML numbers classes 0, 1, 2 and so on, but column '"
                  + label
                  + "' holds "
                  + Names.brief(loaded.classes().toString())
                  + ": use a StringIndexer");
        }
        ChosenTerms terms = loaded.terms(spec, missing, settings.seed(), new Log());
        try (LearningData expanded =
            loaded
                .sampled(roles, spec)
                .withTerms(terms.inputs(), loaded.fill(spec, settings.seed()))) {
          return fitted(expanded, terms.complete(spec), asked, settings);
        }
      }
    } catch (Refusal e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  private static FittedModel fitted(
      LearningData rows, LearningSpec spec, InferenceKeys asked, Settings settings) {
    asked.requireBaseIn(rows, spec);
    SolveContext context = SolveContext.start(settings, new Log(), Checkpoints.NONE);
    try (LearningData.Fit fit = rows.fit(spec, context, Optional.empty())) {
      Inference inference = Inference.of(fit.result(), fit.spec(), asked, context);
      return new FittedModel(rows.profiled(inference.fit()), summary(inference, fit.spec()));
    }
  }

  private static Optional<String> named(String column) {
    return Optional.of(column).filter(name -> !name.isEmpty());
  }

  private static LearningSpec spec(IpdsParams<?> params) {
    Map<String, Object> keys =
        new HashMap<>(
            Map.of(
                "loss",
                params.getLoss(),
                "l2",
                params.getAutoRegParam() ? "auto" : params.getRegParam(),
                "l1",
                params.getL1(),
                "standardize",
                params.getStandardization(),
                "intercept",
                !params.getFitIntercept()
                    ? "none"
                    : params.getFreeIntercept() ? "free" : "penalized"));
    Map.of(
            "huber-delta",
            params.getHuberDelta(),
            "power",
            params.getPower(),
            "theta",
            params.getTheta(),
            "quantile",
            params.getQuantile())
        .forEach(
            (key, value) -> {
              if (LossType.named(Names.folded(params.getLoss())).defaults().containsKey(key)) {
                keys.put(key, value);
              }
            });
    if (params.getAutoRegParam()) {
      keys.put("folds", params.getFolds());
    }
    if (params.isSet(params.confidence())) {
      keys.put("confidence", params.getConfidence());
    }
    keys.put("weight-is-count", params.getWeightIsCount());
    addTerms(params, keys);
    return LearningKeys.parse(
        keys, params.getSplines(), params.getObjective(), List.of(params.getConstraints()));
  }

  private static void addTerms(IpdsParams<?> params, Map<String, Object> keys) {
    keys.put("terms", params.getTerms());
    if (Names.folded(params.getTerms()).equals("auto")
        && !params.isSet(params.regParam())
        && !params.getAutoRegParam()) {
      keys.remove("l2");
    }
    if (!params.getInteractions().isBlank()) {
      try {
        keys.put(
            "interactions",
            ConfigFactory.parseString("pairs = " + params.getInteractions()).getAnyRef("pairs"));
      } catch (ConfigException e) {
        throw new Refusal(
            "interactions must be auto, or a list such as [[age, income]], but cannot be parsed: "
                + e.getMessage());
      }
    }
  }

  private static IpdsSummary summary(Inference inference, LearningSpec spec) {
    LearningResult result = inference.fit();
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
        GroupReports.of(spec, result.model(), result.data().groups(), result.totals()),
        spec.l2(),
        CoefficientSummary.of(inference));
  }

  private static final class Log implements Listener {
    @Override
    public void progress(Progress progress) {
      LOG.info("{}", progress);
    }

    @Override
    public void note(String message) {
      LOG.info("{}", message);
    }

    @Override
    public void warn(String message) {
      LOG.warn("{}", message);
    }
  }
}
