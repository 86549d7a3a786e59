package io.ipds.problems.learning.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.output.report.Standing;
import io.ipds.problems.learning.drift.Shift;
import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.evaluation.Experience;
import io.ipds.problems.learning.evaluation.GroupSums;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.load.NewRows;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.monitor.Verdict;
import io.ipds.problems.learning.rows.GroupIndex;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Puts the report of {@code evaluate} together.
 *
 * @param solved the result.json of the model's solve; empty if it has none
 * @param labelled the model on the rows whose label is known
 * @param features the largest shift first
 */
public record NewRowsFindings(
    LinearModel model,
    JsonNode solved,
    NewRows rows,
    List<Verdict> verdicts,
    Optional<Evaluation> labelled,
    List<Shift> features,
    Optional<Shift> output) {
  /** {@code result} is the whole of the evaluation's result.json. */
  public Findings of(JsonNode result) {
    List<Section> sections =
        new ArrayList<>(List.of(constraints(), new DriftSection(features, output).section()));
    labelled.ifPresent(own -> sections.add(againstTheFit(own)));
    if (model.loss().labels() == LabelCoding.SIGN) {
      rows.scored()
          .filter(all -> all.rows() > labelled.map(Evaluation::rows).orElse(0L))
          .ifPresent(all -> sections.add(selected(all)));
    }
    labelled.ifPresent(
        own -> {
          List<List<String>> groupings = rows.labelled().orElseThrow().data().groupings();
          groupings.forEach(
              by ->
                  sections.add(
                      new GroupSection(model.loss(), by, groupings.indexOf(by), List.of(own))
                          .section()));
          if (model.loss() instanceof LogLinkLoss) {
            sections.add(experience(own, rows.labelled().orElseThrow()));
          }
          sections.add(new QualitySection(model, List.of(own)).section());
        });
    String label = solved.at("/job/label").asText();
    return new Findings(
        (label.isEmpty() ? "A model" : "The model of " + label) + " on new rows",
        List.of(table(result), quality()),
        sections);
  }

  /** The features that have shifted most come first. */
  private Section experience(Evaluation own, NewRows.Part part) {
    return new ExperienceSection(
            model,
            List.of(own),
            Stream.concat(
                    features.stream().map(Shift::name),
                    model.features().inputs().columns().stream())
                .distinct()
                .toList(),
            terms ->
                Experience.of(part.blocks(), part.data().statistics(), part.model().get(), terms))
        .section();
  }

  private String table(JsonNode result) {
    long scored = result.path("scoredRows").asLong();
    long known = result.path("labelledRows").asLong();
    return "The model scored "
        + Digits.count(scored)
        + " rows"
        + Findings.source(Json.object().set("job", result), "input")
        + (known == 0
            ? ". None has a label, so nothing here says how well it predicts."
            : known == scored
                ? ", all with their labels."
                : ", of which " + Digits.count(known) + " have a label.");
  }

  private String quality() {
    return labelled
        .map(
            own ->
                "Its "
                    + Metric.of(own).stream()
                        .limit(2)
                        .map(metric -> metric.words() + " is " + metric.on(own))
                        .collect(Collectors.joining(" and its "))
                    + ".")
        .orElse("");
  }

  private Section constraints() {
    Section section = new Section("Constraints");
    if (verdicts.isEmpty()) {
      return section;
    }
    return section
        .list(JobInWords.constraints(rows.spec()))
        .table(
            new Grid(
                "",
                List.of("Constraint", "Must be", "Value", "Verdict"),
                verdicts.stream().limit(Grid.MAX_ROWS).map(NewRowsFindings::line).toList()))
        .text(
            "A bound is missed only if the whole interval in brackets is beyond it, and met if the value is within it. A constraint's 95% intervals hold for all of its groups at once, so they are wider than those of single groups."
                + (verdicts.size() > Grid.MAX_ROWS
                    ? " The worst of " + Digits.count(verdicts.size()) + " are shown."
                    : ""));
  }

  private static List<Entry> line(Verdict verdict) {
    Standing standing = new Standing(verdict.constraint(), verdict.kind() == Verdict.Kind.MET);
    String words = verdict.kind().label().replace('-', ' ');
    Entry judged =
        switch (verdict.kind()) {
          case MET, MISSED -> Entry.verdict(standing.isMet(), words);
          case INCONCLUSIVE, NOT_JUDGED -> Entry.text(words);
        };
    return List.of(
        Entry.text(verdict.constraint().name()),
        standing.limit(),
        Intervals.noted(standing.value(), verdict.estimate(), Digits::of),
        judged.noted(verdict.reason()));
  }

  private Section againstTheFit(Evaluation own) {
    Map<String, JsonNode> earlier = new LinkedHashMap<>();
    earlier.put("Training", solved.at("/groups/0"));
    earlier.put("Validation", solved.at("/validation/groups/0"));
    earlier.values().removeIf(JsonNode::isMissingNode);
    return new Section("Then and now")
        .tables(
            List.of(
                new Grid(
                    "",
                    Stream.of(List.of("All rows"), earlier.keySet(), List.of(own.title()))
                        .flatMap(Collection::stream)
                        .toList(),
                    Metric.of(own).stream()
                        .map(
                            metric ->
                                Stream.of(
                                        Stream.of(Entry.text(metric.title())),
                                        earlier.values().stream()
                                            .map(
                                                group ->
                                                    Entry.figure(
                                                        metric.print(
                                                            Json.number(
                                                                group.path(metric.field()))))),
                                        Stream.of(Entry.figure(metric.on(own))))
                                    .flatMap(entries -> entries)
                                    .toList())
                        .toList())));
  }

  /** For a binary classifier: all that can be said of rows without a label. */
  private Section selected(NewRows.Part all) {
    GroupTotals totals = all.totals().get(all.totals().size() - 1);
    List<List<String>> groupings = all.data().groupings();
    return new Section("Who is selected")
        .text(
            "Of all rows, with a label or without, the model predicts '"
                + model.classOf(true)
                + "' for "
                + Digits.percent(Rate.SELECTION.of(totals.confusion().weights()))
                + ".")
        .tables(
            IntStream.range(0, totals.breakdowns().size())
                .mapToObj(k -> selected(groupings.get(k), totals.breakdowns().get(k).groups()))
                .toList());
  }

  private static Grid selected(List<String> by, Map<String, GroupSums> groups) {
    return new Grid(
        groups.size() > Grid.MAX_ROWS
            ? "The largest of " + Digits.count(groups.size()) + " groups"
            : "",
        List.of(String.join(", ", by), "Rows", "Selected"),
        groups.entrySet().stream()
            .sorted(Comparator.comparingLong(group -> -group.getValue().rows()))
            .limit(Grid.MAX_ROWS)
            .map(
                group -> {
                  Estimate rate = group.getValue().rate(Rate.SELECTION);
                  return List.of(
                      Entry.text(String.join(", ", GroupIndex.valuesOf(group.getKey()))),
                      Entry.figure(Digits.count(group.getValue().rows())),
                      Intervals.noted(
                          Entry.figure(Digits.percent(rate.value())), rate, Digits::percent));
                })
            .toList());
  }
}
