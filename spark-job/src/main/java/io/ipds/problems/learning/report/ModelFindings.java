package io.ipds.problems.learning.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.output.ResultSummary;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Plot;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.inference.Inference;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Puts a model's report together.
 *
 * @param evaluations on the training rows, and then on any validation rows
 * @param plain the same for the model without the constraints on rows; empty if that was not fitted
 * @param training the rows that the model was fitted to
 * @param judged those of the last evaluation
 */
public record ModelFindings(
    LearningSpec spec,
    LearningResult fit,
    List<Evaluation> evaluations,
    List<Evaluation> plain,
    LearningData training,
    LearningData judged,
    Inference inference) {
  /** {@code result} is the whole of result.json. */
  public Findings of(JsonNode result, Settings settings) {
    String title = "A model of " + result.at("/job/label").asText();
    String fitted = JobInWords.fitted(spec, fit, result);
    String choice = JobInWords.choiceOfTerms(spec, result.path("terms"));
    ConstraintSections constraints = new ConstraintSections(this, settings);
    if (fit.solved().status() == Status.INFEASIBLE) {
      return new Findings(title, List.of(fitted, choice), List.of(constraints.standings()));
    }
    List<Section> sections = new ArrayList<>(List.of(constraints.standings(), constraints.cost()));
    List<List<String>> groupings = training.groupings();
    groupings.forEach(
        by ->
            sections.add(
                new GroupSection(fit.model().loss(), by, groupings.indexOf(by), evaluations)
                    .section()));
    Effects effects = new Effects(fit.model(), training, fit.data().scaling());
    Ranking ranking = new Ranking(effects);
    if (spec.loss() instanceof LogLinkLoss) {
      sections.add(
          new ExperienceSection(
                  fit.model(),
                  evaluations,
                  ranking.places.stream().map(Ranking.Place::name).toList(),
                  terms -> judged.experience(spec, fit.model(), training, terms))
              .section());
    }
    sections.add(new QualitySection(fit.model(), evaluations).section());
    sections.add(ranking.section());
    sections.add(new CurveSection(effects, inference.covariance()).section(ranking));
    sections.add(new PairSection(effects).section(ranking));
    sections.add(new LevelSection(effects, ranking).section());
    sections.add(CoefficientSection.of(effects, ranking, inference));
    sections.add(choiceOfL2(result.path("crossValidation")));
    return new Findings(
        title,
        Stream.concat(
                Stream.of(fitted, choice, quality(), constraints.costInBrief()),
                SelectionRatios.of(spec, fit.model(), training.groups(spec), fit.totals()).stream()
                    .map(SelectionRatios::inWords))
            .toList(),
        sections,
        constraints.misses());
  }

  /** The two main metrics, on the rows that say most about new ones. */
  private String quality() {
    Evaluation rows = evaluations.get(evaluations.size() - 1);
    return "On the "
        + rows.name()
        + " rows its "
        + Metric.of(rows).stream()
            .limit(2)
            .map(metric -> metric.words() + " is " + metric.on(rows))
            .collect(Collectors.joining(" and its "))
        + (Double.isFinite(rows.metric("selectionRate"))
            ? ", and it selects " + Digits.percent(rows.metric("selectionRate")) + " of them."
            : ".")
        + (spec.loss() instanceof LogLinkLoss ? ExperienceSection.totalInBrief(rows) : "")
        + (evaluations.size() > 1 ? "" : " No rows were held out, so it may do worse on new ones.");
  }

  private static Section choiceOfL2(JsonNode chosen) {
    Section section = new Section("The choice of l2");
    if (chosen.isMissingNode()) {
      return section;
    }
    List<Plot.Point> tried =
        chosen.path("tried").findParents("l2").stream()
            .map(
                trial ->
                    new Plot.Point(trial.get("l2").asDouble(), Json.number(trial.path("heldOut"))))
            .sorted(Comparator.comparingDouble(Plot.Point::x))
            .toList();
    return section
        .text(
            "Cross-validation on "
                + chosen.path("folds").asInt()
                + " folds chose l2 = "
                + ResultSummary.number(chosen.path("l2").asDouble(), 2)
                + ". Its trials leave out the constraints on rows.")
        .plots(
            List.of(
                new Plot("The trials", "l2", "held-out objective, without the penalty")
                    .line("", tried)
                    .withFittingScale()));
  }
}
