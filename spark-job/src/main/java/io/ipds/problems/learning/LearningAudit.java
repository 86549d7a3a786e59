package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.job.Audit;
import io.ipds.output.Json;
import io.ipds.output.ResultSummary;
import io.ipds.output.StateFile;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.inference.CoefficientAudit;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.model.Calibration;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.TrainingProfile;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.solve.WarmStart;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Checks a learning job's output: everything in model.json that {@code predict} uses, and what
 * result.json says of the model.
 */
final class LearningAudit {
  /** Those of a group in the first release. */
  private static final List<String> FIRST_FIELDS =
      List.of(
          "name",
          "rows",
          "weight",
          "loss",
          "meanScore",
          "accuracy",
          "selectionRate",
          "truePositiveRate",
          "falsePositiveRate");

  /** Those that release 8228ea8 lacks. */
  private static final List<String> FIELDS_FOR_REVIEW =
      List.of("gini", "ks", "meanDeviance", "actualOverExpected", "nonSelectionRate");

  private final LearningData training;
  private final Optional<LearningData> heldOut;
  private final LearningSpec spec;
  private final Audit audit;

  LearningAudit(
      LearningData training, Optional<LearningData> heldOut, LearningSpec spec, Audit audit) {
    this.training = training;
    this.heldOut = heldOut;
    this.spec = spec;
    this.audit = audit;
  }

  Candidate run() {
    LinearModel model = ModelFile.read(audit.output());
    StateFile state = StateFile.read(audit.output());
    Map<String, Double> multipliers = state.multipliers();
    // The second release measured a radius in the spec's own coordinates, and stored no point.
    boolean isUnwhitened = Double.isFinite(audit.radius()) && state.point().length == 0;
    if (isUnwhitened) {
      audit.offerProofWithinRadius(
          () ->
              Math.max(
                  unwhitenedBound(Optional.of(new WarmStart(model, multipliers))),
                  unwhitenedBound(Optional.empty())));
    }
    SolveContext context = SolveContext.start(audit.settings());
    try (TrainingSet set = training.view(spec, training.scaling(spec), context.budget())) {
      checkDescription(model, training.model(spec, set.scaling().features(), new double[0]));
      LearningSolver solver = new LearningSolver(set, spec, context);
      LearningSolver.Reread written = solver.reread(model.coefficients(), multipliers);
      ModelOnRows onTraining = ModelOnRows.of(training, spec, model, written.totals());
      audit.compareConstraints(
          withStatedPricesOfBounds(written.constraints()),
          LearningAnswer.predatesAims(audit.claimed())
              ? UnaryOperator.identity()
              : onTraining::withIntervals);
      checkCalibration(model, written.totals());
      new CoefficientAudit(audit, set, spec).check(model, written);
      checkProfile(model, written.totals());
      ObjectNode fields = Json.object();
      onTraining.addTo(fields);
      onTraining.addAimTo(fields);

      audit.require(
          fields.has("aim") || !audit.claimed().has("aim"),
          "result.json has an aim, but the job states none");
      heldOut.ifPresent(
          rows -> ModelOnRows.read(rows, spec, model, training).addAsValidationTo(fields));
      Stream.of("", "/validation")
          .filter(part -> fields.at(part).isObject())
          .forEach(part -> leaveOutNewer((ObjectNode) fields.at(part)));
      Json.fields(fields).forEach((name, field) -> audit.compare("/" + name, field));

      if (spec.countsDecisions()) {
        checkRates(model, set);
        warnOfEmptySelections(set, written.totals());
      } else if (spec.risk().isPresent()) {
        RowMultiplierFiles.check(
            audit, set.groups().rows(0), training.statistics(), spec.risk().get());
      } else {
        if (spec.loss() instanceof KinkedLoss kinked) {
          RowMultiplierFiles.check(audit, training.statistics(), kinked);
        }
        audit.compareBoundOfMultipliers(
            solver.dualValue(new WarmStart(model, multipliers), !isUnwhitened),
            Json.number(audit.claimed().path("lowerBound")));
      }
      Candidate answer = written.answer();

      double[] x = state.point().length == answer.x().length ? state.point() : answer.x();
      // No loss is negative, so a bound of 0 needs no radius.
      if (Json.number(audit.claimed().path("lowerBound")) > 0) {
        audit.limitRadius(solver.radiusAt(x));
      }
      return answer.at(x);
    }
  }

  private double unwhitenedBound(Optional<WarmStart> start) {
    SolveContext context = SolveContext.start(audit.settings());
    FeatureScaling scaling = training.scaling(spec);
    try (LearningResult result =
        new LearningSolver(training.view(spec, scaling, context.budget()), spec, context)
            .solveConvex(
                start, coefficients -> training.model(spec, scaling.features(), coefficients))) {
      return result.solved().lowerBound();
    }
  }

  /** Removes what the release that wrote the result did not write yet. */
  private void leaveOutNewer(ObjectNode rows) {
    for (String field : FIELDS_FOR_REVIEW) {
      if (audit.claimed().findValue(field) == null) {
        rows.findParents(field).forEach(parent -> ((ObjectNode) parent).remove(field));
      }
    }
    if (LearningAnswer.predatesAims(audit.claimed())) {
      rows.path("constraints")
          .forEach(entry -> ((ObjectNode) entry).remove(List.of("low", "high")));
    }
    if (!audit.claimed().at("/breakdowns/0").has("gaps")) {
      rows.path("breakdowns")
          .forEach(entry -> ((ObjectNode) entry).remove(List.of("gaps", "ratios")));
    }
    if (!audit.claimed().has("breakdowns")) {
      rows.remove("breakdowns");
    }
    if (Stream.of("logLoss", "rmse").noneMatch(audit.claimed().at("/groups/0")::has)) {

      rows.path("groups").forEach(group -> ((ObjectNode) group).retain(FIRST_FIELDS));
    }
  }

  private void checkCalibration(LinearModel model, List<GroupTotals> totals) {
    if ((model.calibration() != null) != Calibration.isNeeded(spec)) {
      throw new Refusal(
          "model.json must have a calibration just if the job has rate constraints, an objective of type rate or cost, or loss = hinge");
    }
    if (model.calibration() == null) {
      return;
    }
    Calibration found = Calibration.fit(totals, training.statistics().rows());
    audit.add(
        DoubleStream.of(-4, -1, 0, 1, 4)
            .allMatch(
                score -> Math.abs(found.probability(score) - model.probability(score)) <= 1e-4),
        "the labels give the calibration a slope of "
            + ResultSummary.number(found.slope(), 6)
            + " and an intercept of "
            + ResultSummary.number(found.intercept(), 6));
  }

  /** Earlier releases stored none. */
  private void checkProfile(LinearModel model, List<GroupTotals> totals) {
    TrainingProfile.of(model)
        .ifPresent(
            stated -> {
              Optional<String> fault = training.profiler(model, totals).fault(stated);
              audit.add(
                  fault.isEmpty(),
                  "model.json is "
                      + fault
                          .map(part -> "wrong about " + part)
                          .orElse("right about the means and distributions")
                      + " in training");
            });
  }

  private void checkRates(LinearModel model, TrainingSet set) {
    audit.require(
        audit.claimed().path("lowerBound").isNull(),
        "nothing proves a lowerBound under rate constraints");
    ConfidenceAudit.check(audit, spec, set, model);
  }

  private void warnOfEmptySelections(TrainingSet set, List<GroupTotals> totals) {
    for (int k = 0; k < spec.rates().size(); k++) {
      RateConstraint rule = spec.rates().get(k);
      if (rule.excusesEmptySelection()
          && rule.rate() == Rate.PRECISION
          && rule.atLeast() > 0
          && spec.groupsOfRate(k, set.groups())
              .anyMatch(
                  group -> Double.isNaN(rule.rateUnder(totals.get(group).confusion().weights())))) {
        audit.warn(
            rule.origin()
                + " was taken to hold where the model selects no one. It has no precision there, which now counts as a miss: solve the job again");
      }
    }
  }

  private void checkDescription(LinearModel written, LinearModel expected) {
    if (!written.features().inputs().equals(expected.features().inputs())
        || !written.features().list().equals(expected.features().list())) {
      throw new Refusal(
          "model.json's inputs, features and levels are not those of the data, as it spells them");
    }
    if (!written.classes().equals(expected.classes())
        && (written.loss().hasClassScores() || expected.loss().hasClassScores())) {
      throw new Refusal("model.json's classes are not those of the data");
    }
    // The first release stored no parameters.
    boolean hasParameters = Json.read(audit.output(), ModelFile.NAME).has("lossParameters");
    audit.require(
        hasParameters
            ? written.loss().equals(expected.loss())
            : written.loss().name().equals(expected.loss().name()),
        "model.json's loss is not the job's");
    audit.require(
        written.classes().equals(expected.classes()),
        "the classes are " + expected.classes() + "; model.json says " + written.classes());
    audit.require(
        written.means().keySet().equals(expected.means().keySet())
            && written.means().entrySet().stream()
                .allMatch(mean -> fillsAlike(expected, mean.getKey(), mean.getValue())),
        "model.json's emptyCells are not the means of the data's columns");
  }

  private boolean fillsAlike(LinearModel expected, String name, double stated) {
    List<Feature> features = expected.features().inputs().numericFeatures();
    double range =
        IntStream.range(0, features.size())
            .filter(j -> features.get(j).name().equals(name))
            .mapToDouble(j -> training.statistics().numeric(j).range())
            .sum();
    double mean = expected.means().getOrDefault(name, Double.NaN);
    return Math.abs(mean - stated) <= 1e-9 * range + 1e-13 * Math.abs(mean);
  }

  /**
   * The price of a coefficient's bound comes from a gradient that is not stored, so it is taken as
   * stated, if it is not negative.
   */
  private List<ConstraintValue> withStatedPricesOfBounds(List<ConstraintValue> found) {
    Map<String, Double> stated = new HashMap<>();
    audit
        .claimed()
        .path("constraints")
        .forEach(
            entry -> stated.put(entry.path("name").asText(), entry.path("multiplier").asDouble()));
    return found.stream()
        .map(
            c ->
                c.name().startsWith("coefficient") && audit.agree(c.value(), c.bound())
                    ? new ConstraintValue(
                        c.name(),
                        c.value(),
                        c.bound(),
                        c.atMost(),
                        Math.max(0, stated.getOrDefault(c.name(), 0.0)))
                    : c)
        .toList();
  }
}
