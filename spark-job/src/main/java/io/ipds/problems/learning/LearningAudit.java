package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.engine.Shards;
import io.ipds.job.Audit;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import io.ipds.output.StateFile;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.Calibration;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.rates.ConfidenceTest;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;

/**
 * Checks a learning job's output: everything in model.json that {@code predict} uses, and what
 * result.json says of the model.
 */
final class LearningAudit {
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
    Map<String, Double> multipliers = StateFile.read(audit.output()).multipliers();
    SolveContext context = SolveContext.start(audit.settings());
    try (TrainingSet set = training.view(spec, training.scaling(spec), context.budget())) {
      checkDescription(model, training.model(spec, set.scaling().features(), new double[0]));
      LearningSolver solver = new LearningSolver(set, spec, context);
      LearningSolver.Reread written = solver.reread(model.coefficients(), multipliers);
      audit.compareConstraints(withStatedPricesOfBounds(written.constraints()));
      ObjectNode fields = Json.object();
      GroupTables.addTo(fields, GroupReports.of(spec, set.groups(), written.totals()));
      heldOut.ifPresent(rows -> HeldOutReport.of(rows, spec, model, training).addTo(fields));
      Json.fields(fields).forEach((name, field) -> audit.compare("/" + name, field));
      audit.require(
          (model.calibration() == null) == spec.rates().isEmpty(),
          "model.json must have a calibration just if the job has rate constraints");
      if (!spec.rates().isEmpty()) {
        checkRates(model, set);
      } else if (spec.risk().isPresent()) {
        RowMultiplierFiles.check(
            audit, set.groups().rows(0), training.statistics(), spec.risk().get());
      } else {
        audit.compareBoundOfMultipliers(
            solver.dualValue(new LearningSolver.WarmStart(model, multipliers)),
            Json.number(audit.claimed().path("lowerBound")));
      }
      return written.answer();
    }
  }

  private void checkRates(LinearModel model, TrainingSet set) {
    Calibration found = Calibration.fit(set, model.coefficients());
    audit.add(
        DoubleStream.of(-4, -1, 0, 1, 4)
            .allMatch(
                score -> Math.abs(found.probability(score) - model.probability(score)) <= 1e-4),
        "the labels give the calibration a slope of "
            + ResultSummary.number(found.slope(), 6)
            + " and an intercept of "
            + ResultSummary.number(found.intercept(), 6));
    audit.require(
        audit.claimed().path("lowerBound").isNull(),
        "nothing proves a lowerBound under rate constraints");
    audit.require(
        spec.confidence()
            .equals(
                Optional.of(Json.number(audit.claimed().at("/confidence/level")))
                    .filter(Double::isFinite)),
        "result.json's confidence is not the job's");
    if (spec.confidence().isPresent() && ResultFile.status(audit.claimed()) == Status.FEASIBLE) {
      List<RateConstraint> failed;
      try (Shards<Block> rows =
          ConfidenceTest.lottery(audit.settings().seed(), set.statistics())
              .drawn(set.blocks(), ConfidenceTest.SHARE)) {
        failed =
            new ConfidenceTest(spec, spec.confidence().get())
                .notShown(set, rows, model.coefficients(), audit.settings().seed());
      }
      audit.add(
          failed.isEmpty(),
          "the test on the rows that were kept for it shows "
              + (spec.rates().size() - failed.size())
              + " of "
              + spec.rates().size()
              + " rate constraints");
    }
  }

  private void checkDescription(LinearModel written, LinearModel expected) {
    if (!written.features().inputs().equals(expected.features().inputs())
        || !written.features().list().equals(expected.features().list())) {
      throw new Refusal(
          "model.json's inputs, features and levels are not those of the data, as it spells them");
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
                .allMatch(mean -> fillsAlike(mean.getKey(), mean.getValue())),
        "model.json's emptyCells are not the means of the data's columns");
  }

  private boolean fillsAlike(String name, double stated) {
    Moments column =
        training.statistics().numeric(training.statistics().inputs().numeric().indexOf(name));
    return Math.abs(column.mean() - stated)
        <= 1e-9 * column.range() + 1e-13 * Math.abs(column.mean());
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
