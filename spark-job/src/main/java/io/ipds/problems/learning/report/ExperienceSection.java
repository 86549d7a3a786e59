package io.ipds.problems.learning.report;

import static io.ipds.problems.learning.evaluation.Experience.ACTUAL;
import static io.ipds.problems.learning.evaluation.Experience.EXPECTED;
import static io.ipds.problems.learning.evaluation.Experience.EXPOSURE;
import static io.ipds.problems.learning.evaluation.Experience.VARIANCE;
import static io.ipds.problems.learning.report.QualityPoints.total;

import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Histogram;
import io.ipds.output.report.Plot;
import io.ipds.output.report.Section;
import io.ipds.output.report.Span;
import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.evaluation.Experience;
import io.ipds.problems.learning.evaluation.RegressionMetrics;
import io.ipds.problems.learning.evaluation.ValueHistogram.Bin;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.model.LinearModel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * For a count or an amount: what happened against what the model expects, in total and in parts.
 */
final class ExperienceSection {
  private static final int MAX_FEATURES = 16;
  private static final int BANDS = 10;
  private static final int MAX_LEVELS = 12;
  private static final double DEVIATIONS_OF_95_PERCENT = 1.96;

  private final LinearModel model;
  private final Inputs inputs;
  private final List<Evaluation> evaluations;

  /** The one that is broken down. */
  private final Evaluation last;

  private final List<Experience.Binned> features;
  private final Experience experience;

  /** {@code columns} are the features, the most important first. */
  ExperienceSection(
      LinearModel model,
      List<Evaluation> evaluations,
      List<String> columns,
      Function<List<Experience.Binned>, Experience> ofLastRows) {
    this.model = model;
    this.evaluations = evaluations;
    inputs = model.features().inputs();
    last = evaluations.get(evaluations.size() - 1);
    features =
        columns.stream()
            .filter(name -> inputs.numeric().contains(name) || inputs.text().contains(name))
            .limit(MAX_FEATURES)
            .map(name -> new Experience.Binned(name, emptyCells(name)))
            .toList();
    experience = ofLastRows.apply(features);
  }

  private Optional<String> emptyCells(String column) {
    return inputs.declared().stream()
        .filter(term -> term instanceof EmptyCell empty && empty.source().equals(column))
        .map(Term::name)
        .findFirst();
  }

  private static RegressionMetrics metrics(Evaluation rows) {
    return (RegressionMetrics) rows.allRows().metrics().orElseThrow();
  }

  /** A sentence for the top of the page. */
  static String totalInBrief(Evaluation rows) {
    return " Their labels add up to "
        + Digits.of(metrics(rows).actual())
        + ", and its predictions to "
        + Digits.of(metrics(rows).expected())
        + ".";
  }

  Section section() {
    Offset offset = inputs.offset();
    String unit =
        offset != null && offset.exposure() ? "for each unit of " + offset.column() : "mean label";
    return new Section("Actual against expected")
        .table(totals())
        .text(
            "The rest is on "
                + (last.rows() > Experience.MAX_ROWS
                    ? "a sample of about " + Digits.count(Experience.MAX_ROWS) + " of "
                    : "")
                + "the "
                + last.name()
                + " rows, whose exposure adds up to "
                + Digits.of(total(experience.byRate(), EXPOSURE))
                + ". A row's exposure is its weight"
                + (offset != null && offset.exposure() ? " times its " + offset.column() : "")
                + ". The lift chart and the numbers have up to "
                + BANDS
                + " bands of about equal exposure. A ratio has its 95% interval in brackets, and one that is above 1 means that the model expects too little."
                + (inputs.numeric().size() + inputs.text().size() > MAX_FEATURES
                    ? " Only " + MAX_FEATURES + " of the features are shown."
                    : ""))
        .plots(
            Stream.concat(
                    Stream.of(lift(unit)),
                    features.stream()
                        .filter(feature -> inputs.numeric().contains(feature.term()))
                        .flatMap(feature -> ofNumber(feature, unit).stream()))
                .toList())
        .tables(
            features.stream()
                .filter(feature -> inputs.text().contains(feature.term()))
                .map(this::ofLevels)
                .toList());
  }

  private Grid totals() {
    return new Grid(
        "",
        List.of("Rows", "Actual", "Expected", "Actual over expected", "Deviance explained"),
        evaluations.stream()
            .map(
                rows ->
                    List.of(
                        Entry.text(rows.title()),
                        Entry.number(metrics(rows).actual()),
                        Entry.number(metrics(rows).expected()),
                        rows.equals(last) && rows.rows() <= Experience.MAX_ROWS
                            ? ratio(experience.byRate())
                            : Entry.number(rows.metric("actualOverExpected")),
                        Entry.figure(Digits.percent(rows.metric("devianceExplained")))))
            .toList());
  }

  private static Entry ratio(List<Bin> bins) {
    double expected = total(bins, EXPECTED);
    double ratio = total(bins, ACTUAL) / expected;
    double reach = DEVIATIONS_OF_95_PERCENT * Math.sqrt(total(bins, VARIANCE)) / expected;
    // With no event, the residuals say nothing of how large one may be.
    return Intervals.noted(
        Entry.number(ratio),
        new Estimate(ratio, ratio > 0 ? Math.max(0, ratio - reach) : Double.NaN, ratio + reach, 0),
        Digits::of);
  }

  private static List<List<Bin>> bands(List<Bin> bins) {
    return List.copyOf(QualityPoints.bands(bins, bin -> bin.weights()[EXPOSURE], BANDS));
  }

  private static Plot withRates(Plot plot, List<List<Bin>> bands, double[] places) {
    for (int column : new int[] {ACTUAL, EXPECTED}) {
      plot.line(
          column == ACTUAL ? "actual" : "expected",
          IntStream.range(0, places.length)
              .mapToObj(
                  k ->
                      new Plot.Point(
                          places[k], total(bands.get(k), column) / total(bands.get(k), EXPOSURE)))
              .toList());
    }
    return plot;
  }

  private Plot lift(String unit) {
    List<List<Bin>> bands = bands(experience.byRate());
    return withRates(
        new Plot("Lift", "band, from the lowest prediction up", unit),
        bands,
        IntStream.rangeClosed(1, bands.size()).asDoubleStream().toArray());
  }

  /** Empty if the number hardly varies. */
  private Optional<Plot> ofNumber(Experience.Binned feature, String unit) {
    List<Bin> bins = experience.byCell(feature.term());
    List<List<Bin>> bands = bands(bins);
    if (bands.size() < 2) {
      return Optional.empty();
    }
    double[] means =
        bands.stream()
            .mapToDouble(
                band ->
                    band.stream().mapToDouble(bin -> bin.middle() * bin.weights()[EXPOSURE]).sum()
                        / total(band, EXPOSURE))
            .toArray();
    Plot plot = new Plot(feature.term(), feature.term(), unit);
    if (inputs.dates().contains(feature.term())) {
      plot.over(
          new Span(means[0], means[means.length - 1], 0, true),
          new Histogram(
              bins.stream().mapToDouble(Bin::middle).toArray(),
              bins.stream().mapToDouble(bin -> bin.weights()[EXPOSURE]).toArray()));
    }
    withRates(plot, bands, means).withFittingScale();
    Optional.of(empty(feature))
        .filter(rows -> !rows.isEmpty())
        .map(ExperienceSection::ratio)
        .ifPresent(
            ratio ->
                plot.note(
                    "Where it is empty, actual over expected is "
                        + (ratio.text() + " " + ratio.note()).strip()
                        + "."));
    return Optional.of(plot);
  }

  private List<Bin> empty(Experience.Binned feature) {
    return feature.emptyCells().stream()
        .flatMap(term -> experience.byCell(term).stream())
        .filter(bin -> bin.edge() < model.features().size())
        .toList();
  }

  /** The levels with the most exposure, and then all others as one. */
  private Grid ofLevels(Experience.Binned feature) {
    List<Feature> names = model.features().list();
    List<Bin> bins = experience.byCell(feature.term());
    List<Bin> shown =
        bins.stream()
            .filter(bin -> bin.edge() == bin.middle() && bin.edge() < model.features().size())
            .sorted(Comparator.comparingDouble(bin -> -bin.weights()[EXPOSURE]))
            .limit(MAX_LEVELS)
            .sorted(Comparator.comparingDouble(Bin::edge))
            .toList();
    List<List<Entry>> lines = new ArrayList<>();
    shown.forEach(
        bin -> addLine(lines, names.get((int) bin.edge() - 1).level().orElseThrow(), List.of(bin)));
    addLine(lines, "(empty)", empty(feature));
    addLine(lines, "(all others)", bins.stream().filter(bin -> !shown.contains(bin)).toList());
    return new Grid(
        feature.term(), List.of("Level", "Exposure", "Actual", "Actual over expected"), lines);
  }

  private void addLine(List<List<Entry>> lines, String level, List<Bin> bins) {
    if (!bins.isEmpty()) {
      lines.add(
          List.of(
              Entry.text(level),
              Entry.figure(
                  Digits.percent(total(bins, EXPOSURE) / total(experience.byRate(), EXPOSURE))),
              Entry.number(total(bins, ACTUAL)),
              ratio(bins)));
    }
  }
}
