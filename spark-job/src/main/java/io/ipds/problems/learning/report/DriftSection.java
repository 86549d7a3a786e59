package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.drift.Shift;
import io.ipds.problems.learning.model.Distribution;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How far the features and the model's output have moved since training.
 *
 * @param features the largest shift first
 */
record DriftSection(List<Shift> features, Optional<Shift> output) {
  /** The features whose bins are shown, and the most bins of one. */
  private static final int MAX_DETAILED = 4;

  private static final int MAX_BINS = 14;

  Section section() {
    Section section = new Section("Drift");
    if (features.isEmpty() && output.isEmpty()) {
      return section;
    }
    double largest = Math.max(Shift.LARGE, all().mapToDouble(Shift::psi).max().orElse(0));
    section.text(
        "The population stability index (PSI) compares how these rows and the training rows are spread over the same bins. By the usual rule, a shift is moderate from "
            + Digits.of(Shift.MODERATE)
            + " and large from "
            + Digits.of(Shift.LARGE)
            + ". With this many rows, chance alone exceeds the figure beside it about one time in twenty."
            + (features.size() > Grid.MAX_ROWS
                ? " These are the largest of "
                    + Digits.count(features.size())
                    + "; result.json has all."
                : ""));
    section.table(
        new Grid(
            "",
            List.of("Feature", "PSI", "By chance", "Shift", "", "The largest change"),
            Stream.concat(
                    output.stream().map(shift -> line(titleOfOutput(shift), shift, largest)),
                    features.stream()
                        .limit(Grid.MAX_ROWS)
                        .map(shift -> line(shift.name(), shift, largest)))
                .toList()));
    return section.tables(
        Stream.concat(
                features.stream()
                    .filter(Shift::isNotable)
                    .limit(MAX_DETAILED)
                    .map(shift -> bins(shift.name(), shift)),
                output.stream()
                    .filter(Shift::isNotable)
                    .map(shift -> bins(titleOfOutput(shift), shift)))
            .toList());
  }

  private Stream<Shift> all() {
    return Stream.concat(output.stream(), features.stream());
  }

  private static String titleOfOutput(Shift shift) {
    return "The model's " + shift.name();
  }

  private static List<Entry> line(String title, Shift shift, double largest) {
    int bin = byChange(shift).findFirst().orElse(0);
    return List.of(
        Entry.text(title),
        Entry.figure(index(shift.psi())),
        Entry.figure(index(shift.byChance())),
        reading(shift),
        Entry.size(shift.psi(), largest),
        shift.psi() <= shift.byChance()
            ? Entry.text("")
            : Entry.text(binName(shift, bin))
                .noted(
                    Digits.percent(shift.then().shares()[bin])
                        + " \u2192 "
                        + Digits.percent(shift.now().shares()[bin])));
  }

  private static String index(double psi) {
    return String.format(Locale.ROOT, "%.3f", psi);
  }

  private static Entry reading(Shift shift) {
    if (shift.isNotable()) {
      return Entry.verdict(false, shift.psi() >= Shift.LARGE ? "large" : "moderate");
    }
    return Entry.text(
        shift.psi() < Shift.MODERATE
            ? "small"
            : shift.isDate() ? "dates move on" : "may be chance");
  }

  /** The bins that have rows on either side, from the one whose share changed most. */
  private static Stream<Integer> byChange(Shift shift) {
    double[] then = shift.then().shares();
    double[] now = shift.now().shares();
    return IntStream.range(0, then.length)
        .filter(bin -> then[bin] + now[bin] > 0)
        .boxed()
        .sorted(Comparator.comparingDouble(bin -> -Math.abs(now[bin] - then[bin])));
  }

  private static Grid bins(String title, Shift shift) {
    return new Grid(
        title + (byChange(shift).count() > MAX_BINS ? ": the bins that changed most" : ""),
        List.of("", "Training", "New"),
        byChange(shift)
            .limit(MAX_BINS)
            .sorted()
            .map(
                bin ->
                    List.of(
                        Entry.text(binName(shift, bin)),
                        share(shift.then(), bin),
                        share(shift.now(), bin)))
            .toList());
  }

  private static Entry share(Distribution distribution, int bin) {
    return Entry.shaded(Digits.percent(distribution.shares()[bin]), distribution.shares()[bin]);
  }

  private static String binName(Shift shift, int bin) {
    Distribution bins = shift.then();
    if (bin == bins.binOfEmptyCells()) {
      return "(empty)";
    }
    if (bins.isText()) {
      return bin == bins.binOfUnseenLevels()
          ? "(unseen levels)"
          : bin == bins.binOfOtherLevels() ? "(other levels)" : bins.levels().get(bin);
    }
    int cuts = bins.cuts().length;
    if (cuts == 0) {
      return "(any number)";
    }
    return bin == 0
        ? "under " + cut(shift, 0)
        : bin == cuts
            ? "over " + cut(shift, bin - 1)
            : cut(shift, bin - 1) + " to " + cut(shift, bin);
  }

  /** The cut just under 0 is shown as 0. */
  private static String cut(Shift shift, int k) {
    double cut = shift.then().cuts()[k];
    return shift.isDate()
        ? LocalDate.ofEpochDay(Math.round(cut)).toString()
        : Digits.of(cut == -Double.MIN_NORMAL ? 0 : cut);
  }
}
