package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.evaluation.Disparity;
import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.evaluation.GroupSums;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.GroupIndex;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** The groups of one {@code by} list, over all of their rows, with training beside validation. */
record GroupSection(Loss loss, List<String> by, int grouping, List<Evaluation> evaluations) {
  /** A figure that rests on fewer rows than this is marked. */
  private static final int FEW_ROWS = 50;

  private static final String MARK = "\u2020";

  Section section() {
    Section section = new Section("Groups of " + String.join(", ", by));
    Map<String, GroupSums> all = evaluations.get(0).breakdown(grouping);
    if (all.isEmpty()) {
      return section.text(
          "There are over "
              + Digits.count(DataStatistics.MAX_LISTED_GROUPS)
              + " groups, too many to show. result.json lists those that are constrained.");
    }
    List<String> shown =
        evaluations.stream()
            .flatMap(rows -> rows.breakdown(grouping).keySet().stream())
            .distinct()
            .sorted(
                Comparator.comparingLong(key -> all.containsKey(key) ? -all.get(key).rows() : 0))
            .limit(Grid.MAX_ROWS)
            .sorted()
            .toList();
    List<GroupMeasure> measures = GroupMeasure.of(loss);
    section.text(
        "Each figure is over all of the group's rows, even if a constraint applies to only some of them, and has its 95% interval in brackets. The difference is the highest figure less the lowest"
            + (measures.get(0).isRate() ? ", and the ratio is the lowest over the highest." : ".")
            + (all.size() > shown.size()
                ? " These are the largest of "
                    + Digits.count(all.size())
                    + " groups; the differences are over all of them, and result.json has every one."
                : ""));
    if (measures.stream()
        .anyMatch(
            measure ->
                evaluations.stream()
                    .flatMap(rows -> estimates(rows, measure))
                    .anyMatch(GroupSection::isUnsure))) {
      section.caution(
          "Some groups are small. A figure marked "
              + MARK
              + " rests on fewer than "
              + FEW_ROWS
              + " rows, so it can be far off by chance, and so can the difference and the ratio that it enters.");
    }
    return section.tables(
        Stream.concat(
                Stream.of(sizes(shown)), measures.stream().map(measure -> table(measure, shown)))
            .toList());
  }

  private static boolean isUnsure(Estimate estimate) {
    return estimate.rows() < FEW_ROWS;
  }

  /** Of the groups that have the measure. */
  private Stream<Estimate> estimates(Evaluation rows, GroupMeasure measure) {
    return rows.breakdown(grouping).values().stream()
        .map(measure.estimate())
        .filter(estimate -> !Double.isNaN(estimate.value()));
  }

  private List<String> header() {
    return Stream.concat(
            Stream.of(String.join(", ", by)), evaluations.stream().map(Evaluation::title))
        .toList();
  }

  private List<Entry> row(String name, Function<Evaluation, Entry> cell) {
    return Stream.concat(Stream.of(Entry.text(name)), evaluations.stream().map(cell)).toList();
  }

  private List<Entry> groupRow(String key, Function<GroupSums, Entry> cell) {
    return row(
        String.join(", ", GroupIndex.valuesOf(key)),
        rows ->
            Optional.ofNullable(rows.breakdown(grouping).get(key))
                .map(cell)
                .orElse(Entry.number(Double.NaN)));
  }

  private Grid sizes(List<String> shown) {
    return new Grid(
        "Rows",
        header(),
        shown.stream()
            .map(key -> groupRow(key, sums -> Entry.figure(Digits.count(sums.rows()))))
            .toList());
  }

  private Grid table(GroupMeasure measure, List<String> shown) {
    List<List<Entry>> lines = new ArrayList<>();
    shown.forEach(
        key ->
            lines.add(
                groupRow(key, sums -> withInterval(measure, measure.estimate().apply(sums)))));
    if (measure.isRate()) {
      Function<Evaluation, Disparity> disparity =
          rows -> Disparity.of(estimates(rows, measure).toList());
      lines.add(row("Difference", disparity.andThen(all -> gap(all.gap()))));
      lines.add(
          row(
              "Ratio",
              disparity.andThen(
                  all ->
                      Intervals.noted(
                          Entry.number(all.ratio().value()), all.ratio(), Digits::of))));
    } else {
      lines.add(
          row(
              "Difference",
              rows ->
                  Entry.number(
                      difference(
                          estimates(rows, measure)
                              .mapToDouble(Estimate::value)
                              .summaryStatistics()))));
    }
    return new Grid(measure.title() + ": " + measure.meaning(), header(), lines);
  }

  private static Entry gap(Estimate gap) {
    return Intervals.noted(
        Entry.figure(Digits.percent(gap.value()).replace("%", " points")), gap, Digits::percent);
  }

  /** Figures that the solver has made equal differ by its tolerance. */
  private static double difference(DoubleSummaryStatistics all) {
    double difference = all.getMax() - all.getMin();
    return difference >= 0 && difference < 1e-6 * Math.abs(all.getMax()) ? 0 : difference;
  }

  private static Entry withInterval(GroupMeasure measure, Estimate estimate) {
    if (Double.isNaN(estimate.value())) {
      return Entry.number(Double.NaN);
    }
    Entry value = Entry.figure((isUnsure(estimate) ? MARK : "") + measure.print(estimate.value()));
    return Intervals.noted(value, estimate, measure::print);
  }
}
