package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.text.CellText;
import io.ipds.job.Answer;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.StateFile;
import io.ipds.output.report.Findings;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.inference.Inference;
import io.ipds.problems.learning.load.ChosenL2;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.report.Evaluation;
import io.ipds.problems.learning.report.ModelFindings;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.WarmStart;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.terms.ChosenTerms;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveResult;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A fitted model, with what the output says of it. */
final class LearningAnswer implements Answer {
  private static final String CROSS_VALIDATION = "crossValidation";
  private static final String TERMS = "terms";
  private static final String UNCONSTRAINED_OBJECTIVE = "unconstrainedObjective";
  private static final List<String> ROWS = List.of("training", "validation");

  private final LearningSpec spec;
  private final LearningResult result;
  private final Inference inference;
  private final Optional<ChosenL2> chosen;
  private final Optional<ChosenTerms.Trials> trials;
  private final ModelOnRows training;
  private final Optional<ModelOnRows> heldOut;
  private final Optional<PlainModel> plain;

  LearningAnswer(
      LoadedLearning loaded,
      LearningData.Fit fit,
      Inference inference,
      Optional<PlainModel> plain) {
    spec = fit.spec();
    this.inference = inference;
    result = inference.fit();
    chosen = fit.chosen();
    trials = loaded.terms().trials();
    this.plain = plain;
    training = ModelOnRows.of(loaded.training(), spec, result.model(), result.totals());
    heldOut =
        loaded
            .heldOut()
            .map(rows -> ModelOnRows.read(rows, spec, result.model(), loaded.training()));
  }

  /** The l2 that a result was solved with, if the job left it open. */
  static double chosenL2(JsonNode result) {
    return Json.number(
        result.path(result.has(CROSS_VALIDATION) ? CROSS_VALIDATION : TERMS).path("l2"));
  }

  /**
   * Whether a result under rates is from a release before the aims. Those left a group in which no
   * one is selected out of a least precision.
   */
  static boolean predatesAims(JsonNode result) {
    return result.has("unconstrainedError")
        && !result.has(UNCONSTRAINED_OBJECTIVE)
        && !result.has("aim");
  }

  Optional<WarmStart> plainStart() {
    return plain.map(PlainModel::start);
  }

  WarmStart asStart() {
    return result.asStart();
  }

  @Override
  public SolveResult result() {
    return result.solved();
  }

  @Override
  public List<ConstraintValue> constraints() {
    return result.constraints();
  }

  @Override
  public void describe(ObjectNode json) {
    training.addTo(json);
    training.addAimTo(json);
    training.withIntervals(json.withArray("/constraints"));
    heldOut.ifPresent(rows -> rows.addAsValidationTo(json));
    plain.ifPresent(model -> model.addTo(json));
    inference.addTo(json);
    result
        .search()
        .ifPresent(
            found -> {
              json.put(
                      "formatVersion",
                      spec.aim().isStated() || spec.confidence().isPresent()
                          ? Json.WITH_AIM_OR_CONFIDENCE
                          : Json.WITH_RATES)
                  .put("unconstrainedError", found.unconstrainedError());
              Json.put(json, UNCONSTRAINED_OBJECTIVE, found.unconstrainedObjective());
              if (spec.confidence().isPresent()) {
                json.set("confidence", Json.tree(new TreeMap<>(found.confidence())));
              }
            });
    trials.ifPresent(
        found ->
            Json.put(
                json.put("formatVersion", Json.WITH_TERMS)
                    .putObject(TERMS)
                    .put("l2", spec.l2())
                    .put("sampleRows", found.rows())
                    .put("samplePasses", found.passes()),
                "heldOutShare",
                found.heldOut()));
    chosen.ifPresent(
        found -> {
          ArrayNode tried =
              json.putObject(CROSS_VALIDATION)
                  .put("l2", found.l2())
                  .put("folds", found.folds())
                  .put("passes", found.passes())
                  .putArray("tried");
          found
              .heldOut()
              .forEach((l2, loss) -> Json.put(tried.addObject().put("l2", l2), "heldOut", loss));
        });
  }

  @Override
  public Findings findings(JsonNode json, Settings settings) {
    List<Evaluation> own =
        Stream.concat(
                Stream.of(training.evaluation(ROWS.get(0), constraints())),
                heldOut.stream().map(rows -> rows.evaluation(ROWS.get(1))))
            .toList();
    List<ModelOnRows> plainRows = plain.map(PlainModel::rows).orElse(List.of());
    return new ModelFindings(
            spec,
            result,
            own,
            IntStream.range(0, plainRows.size())
                .mapToObj(k -> plainRows.get(k).evaluation(ROWS.get(k)))
                .toList(),
            training.data(),
            heldOut.orElse(training).data(),
            inference)
        .of(json, settings);
  }

  @Override
  public void write(Folder folder, CellText text) {
    inference.write(folder, text);
    ModelFile.write(folder, training.data().profiled(result));
    // A radius is measured in the solver's coordinates, which the model alone does not give.
    SolveResult solved = result.solved();
    new StateFile(
            Double.isFinite(solved.radius()) ? solved.answer().x() : new double[0],
            result.multipliers())
        .write(folder);
    result.rowMultipliers().ifPresent(rows -> RowMultiplierFiles.write(folder, rows));
  }

  @Override
  public void close() {
    result.close();
  }
}
