package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Plot;
import io.ipds.problems.learning.evaluation.ValueHistogram;
import io.ipds.problems.learning.model.LinearModel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A classifier's rows in bands of about equal weight, from the highest scores down. */
final class ScoreBands {
  private static final int BANDS = 10;

  private ScoreBands() {}

  /** The bins have the weights of the negative and the positive rows. */
  static Grid of(LinearModel model, String rowsName, List<ValueHistogram.Bin> bins) {
    double negatives = QualityPoints.total(bins, 0);
    double positives = QualityPoints.total(bins, 1);
    List<List<ValueHistogram.Bin>> bands =
        new ArrayList<>(QualityPoints.bands(bins, QualityPoints::bothClasses, BANDS));
    Collections.reverse(bands);
    List<List<Entry>> lines = new ArrayList<>();
    double negativesSoFar = 0;
    double positivesSoFar = 0;
    for (List<ValueHistogram.Bin> band : bands) {
      negativesSoFar += QualityPoints.total(band, 0);
      positivesSoFar += QualityPoints.total(band, 1);
      double weight = band.stream().mapToDouble(QualityPoints::bothClasses).sum();
      Plot.Point shares = QualityPoints.predictedAndPositive(band, model::probability);
      lines.add(
          List.of(
              Entry.text(range(band.get(0).middle(), band.get(band.size() - 1).middle())),
              Entry.figure(Digits.percent(weight / (negatives + positives))),
              Entry.figure(Digits.percent(shares.x())),
              Entry.shaded(Digits.percent(shares.y()), shares.y()),
              Entry.figure(Digits.percent(positivesSoFar / positives)),
              Entry.figure(Digits.percent(negativesSoFar / negatives))));
    }
    String positive = model.classOf(true);
    return new Grid(
        "Score bands, " + rowsName + " rows",
        List.of(
            "Score",
            "Rows",
            "Expected " + positive,
            "Actual " + positive,
            "Of all " + positive + ", so far",
            "Of all " + model.classOf(false) + ", so far"),
        lines);
  }

  private static String range(double low, double high) {
    return Digits.signed(low) + (low < high ? " to " + Digits.signed(high) : "");
  }
}
