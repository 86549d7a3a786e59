package io.ipds.problems.learning.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Plot;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.evaluation.Metrics;
import io.ipds.problems.learning.evaluation.RegressionMetrics;
import io.ipds.problems.learning.evaluation.ValueHistogram;
import io.ipds.problems.learning.model.LinearModel;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How well a model predicts: its metrics, and a classifier's curves and confusion matrix or a
 * regression's residuals.
 */
record QualitySection(LinearModel model, List<Evaluation> evaluations) {
  private static final int MAX_CLASSES = 12;
  private static final Plot.Point ORIGIN = new Plot.Point(0, 0);
  private static final Plot.Point CORNER = new Plot.Point(1, 1);

  Section section() {
    Section section = new Section("How well it predicts").tables(List.of(metrics()));
    evaluations.stream()
        .filter(rows -> rows.groups().size() > 1)
        .forEach(rows -> section.table(byGroup(rows)));
    if (!model.loss().classifies()) {
      return section.plots(residuals());
    }
    section.plots(model.loss().hasClassScores() ? curvesOfClasses() : curves());
    if (model.calibration() != null) {
      section.text(
          "A row is selected if its score is above 0, which for this model is a probability of "
              + Digits.percent(model.probability(0))
              + ". The probabilities and the log loss come from a calibration of the score, and the mean loss from the score itself.");
    }
    if (model.scores() <= MAX_CLASSES) {
      section.tables(evaluations.stream().map(this::confusion).toList());
    }
    if (!model.loss().hasClassScores()) {
      Evaluation last = evaluations.get(evaluations.size() - 1);
      section.table(ScoreBands.of(model, last.name(), metricsOf(last).rankings().get(0)));
    }
    return section;
  }

  private static Metrics metricsOf(Evaluation rows) {
    return rows.allRows().metrics().orElseThrow();
  }

  private Grid metrics() {
    return new Grid(
        model.loss().hasClassScores() ? "AUC, recall and precision are means over the classes" : "",
        Stream.concat(Stream.of("All rows"), evaluations.stream().map(Evaluation::title)).toList(),
        Metric.of(evaluations.get(0)).stream()
            .map(
                metric ->
                    Stream.concat(
                            Stream.of(Entry.text(metric.title())),
                            evaluations.stream().map(rows -> Entry.figure(metric.on(rows))))
                        .toList())
            .toList());
  }

  /** The groups of the objective and the constraints; of many, those with the highest loss. */
  private static Grid byGroup(Evaluation rows) {
    List<Metric> all = Metric.of(rows);
    List<Metric> metrics = List.of(all.get(0), all.get(1), all.get(all.size() - 1));
    int count = rows.groups().size() - 1;
    Stream<JsonNode> groups = IntStream.rangeClosed(1, count).mapToObj(rows.groups()::get);
    return new Grid(
        "The groups of the objective and the constraints, "
            + rows.name()
            + " rows"
            + (count > Grid.MAX_ROWS
                ? ": those with the highest loss, of " + Digits.count(count)
                : ""),
        Stream.concat(Stream.of("Group", "Rows"), metrics.stream().map(Metric::title)).toList(),
        (count > Grid.MAX_ROWS
                ? groups
                    .sorted(Comparator.comparingDouble(group -> -group.path("loss").asDouble()))
                    .limit(Grid.MAX_ROWS)
                : groups)
            .map(
                group ->
                    Stream.concat(
                            Stream.of(
                                Entry.text(group.path("name").asText()),
                                Entry.figure(Digits.count(group.path("rows").asLong()))),
                            metrics.stream()
                                .map(
                                    metric ->
                                        Entry.figure(
                                            metric.print(Json.number(group.path(metric.field()))))))
                        .toList())
            .toList());
  }

  private static Plot roc(String suffix) {
    return new Plot("ROC curve" + suffix, "false positive rate", "recall, as the threshold moves")
        .guide(ORIGIN, CORNER);
  }

  private static Plot calibration(String suffix) {
    return new Plot("Calibration" + suffix, "predicted probability", "share that is positive")
        .guide(ORIGIN, CORNER);
  }

  private List<Plot> curves() {
    Plot roc = roc("");
    Plot calibration = calibration("");
    for (Evaluation rows : evaluations) {
      List<ValueHistogram.Bin> scores = metricsOf(rows).rankings().get(0);
      roc.line(rows.name(), QualityPoints.roc(scores));
      calibration.line(rows.name(), QualityPoints.calibration(scores, model::probability));
    }
    return List.of(roc, calibration);
  }

  /** Each of the largest classes against the others, on the last of the evaluations. */
  private List<Plot> curvesOfClasses() {
    Evaluation rows = evaluations.get(evaluations.size() - 1);
    List<List<ValueHistogram.Bin>> odds = metricsOf(rows).rankings();
    String suffix =
        " of "
            + (odds.size() > Plot.MAX_LINES ? "the largest classes, " : "each class, ")
            + rows.name()
            + " rows";
    Plot roc = roc(suffix);
    Plot calibration = calibration(suffix);
    double[] sizes =
        odds.stream()
            .mapToDouble(bins -> bins.stream().mapToDouble(bin -> bin.weights()[1]).sum())
            .toArray();
    IntStream.range(0, odds.size())
        .boxed()
        .sorted(Comparator.comparingDouble(k -> -sizes[k]))
        .limit(Plot.MAX_LINES)
        .sorted()
        .forEach(
            k -> {
              roc.line(model.classes().get(k), QualityPoints.roc(odds.get(k)));
              calibration.line(
                  model.classes().get(k),
                  QualityPoints.calibration(odds.get(k), own -> own / (1 + own)));
            });
    return List.of(roc, calibration);
  }

  private Grid confusion(Evaluation rows) {
    double[][] matrix = metricsOf(rows).confusion(rows.allRows());
    List<String> names =
        model.loss().hasClassScores()
            ? model.classes()
            : List.of(model.classOf(false), model.classOf(true));
    return new Grid(
        "Confusion matrix, " + rows.name() + " rows",
        Stream.concat(Stream.of("Actual \u2193, predicted \u2192"), names.stream()).toList(),
        IntStream.range(0, matrix.length)
            .mapToObj(
                k ->
                    Stream.concat(
                            Stream.of(Entry.text(names.get(k))),
                            Arrays.stream(matrix[k])
                                .mapToObj(
                                    weight ->
                                        Entry.shaded(
                                            Digits.weight(weight),
                                            weight / Doubles.sum(matrix[k]))))
                        .toList())
            .toList());
  }

  private List<Plot> residuals() {
    Evaluation last = evaluations.get(evaluations.size() - 1);
    List<ValueHistogram.Bin> predictions = ((RegressionMetrics) metricsOf(last)).predictions();
    List<Plot.Point> means = QualityPoints.residuals(predictions, 0);
    Plot trend =
        new Plot(
                "Residuals by prediction, " + last.name() + " rows",
                "prediction",
                "label less prediction")
            .line("mean", means)
            .line("plus one deviation", QualityPoints.residuals(predictions, 1))
            .line("less one deviation", QualityPoints.residuals(predictions, -1));
    if (!means.isEmpty()) {
      trend.guide(
          new Plot.Point(means.get(0).x(), 0), new Plot.Point(means.get(means.size() - 1).x(), 0));
    }
    Plot spread =
        new Plot("The middle 99% of the residuals", "label less prediction", "% of the rows");
    List<ValueHistogram.Bin> usual =
        ((RegressionMetrics) metricsOf(evaluations.get(0))).residuals();
    evaluations.forEach(
        rows ->
            spread.line(
                rows.name(),
                QualityPoints.histogram(((RegressionMetrics) metricsOf(rows)).residuals(), usual)));
    return List.of(trend, spread);
  }
}
