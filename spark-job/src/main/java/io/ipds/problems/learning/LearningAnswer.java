package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.text.CellText;
import io.ipds.job.Answer;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultSummary;
import io.ipds.output.StateFile;
import io.ipds.output.report.ReportTable;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.load.ChosenL2;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.WarmStart;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.SolveResult;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A fitted model, with what the output says of it. */
final class LearningAnswer implements Answer {
  private static final String CROSS_VALIDATION = "crossValidation";

  private final LearningSpec spec;
  private final LearningResult result;
  private final Optional<ChosenL2> chosen;
  private final List<GroupReport> groups;
  private final Optional<HeldOutReport> heldOut;

  LearningAnswer(LoadedLearning loaded, LearningData.Fit fit) {
    spec = fit.spec();
    result = fit.result();
    chosen = fit.chosen();
    groups = GroupReports.of(spec, result.model(), result.data().groups(), result.totals());
    heldOut =
        loaded
            .heldOut()
            .map(rows -> HeldOutReport.of(rows, spec, result.model(), loaded.training()));
  }

  /** The l2 that a result under l2 = auto was solved with. */
  static double chosenL2(JsonNode result) {
    return Json.number(result.path(CROSS_VALIDATION).path("l2"));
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
    GroupTables.addTo(json, groups, true);
    heldOut.ifPresent(report -> report.addTo(json, true));
    result
        .unconstrainedError()
        .ifPresent(
            error -> json.put("formatVersion", Json.WITH_RATES).put("unconstrainedError", error));
    spec.confidence().ifPresent(level -> json.putObject("confidence").put("level", level));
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
  public List<ReportTable> diagnostics() {
    return Stream.of(
            GroupTables.tables("", groups, result.model()),
            heldOut.stream().flatMap(report -> report.tables(result.model())),
            chosen.stream().map(LearningAnswer::table))
        .flatMap(tables -> tables)
        .toList();
  }

  private static ReportTable table(ChosenL2 found) {
    return new ReportTable(
        "Choice of l2",
        "Cross-validation on "
            + found.folds()
            + " folds chose l2 = "
            + ResultSummary.number(found.l2(), 2)
            + ". Its trials leave out the constraints on rows.",
        List.of("l2", "Held-out objective, without the penalty"),
        found.heldOut().entrySet().stream()
            .map(
                tried ->
                    new ReportTable.Line(ResultSummary.number(tried.getKey(), 2), tried.getValue()))
            .toList(),
        new double[1]);
  }

  @Override
  public void write(Folder folder, CellText text) {
    ModelFile.write(folder, result.model());
    new StateFile(new double[0], result.multipliers()).write(folder);
    result.rowMultipliers().ifPresent(rows -> RowMultiplierFiles.write(folder, rows));
  }

  @Override
  public ReportTable largestEntries() {
    List<Feature> all = result.model().features().list();
    FeatureScaling scaling = result.data().scaling();
    return ReportTable.largest(
        "Largest coefficients",
        spec.standardize()
            ? "What each adds to the score: a level when it is present, and a numeric feature for each standard deviation. model.json has them in original units."
            : "What each adds to the score: a level when it is present, and a numeric feature for each unit.",
        IntStream.range(0, scaling.dimension())
            .filter(j -> j % (all.size() + 1) > 0)
            .mapToObj(
                j ->
                    new ReportTable.Line(
                        scaling.describe(j, all), result.solved().answer().x()[j])));
  }

  @Override
  public void close() {
    result.close();
  }
}
