package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.lang3.StringUtils;

/** A field of a group in result.json, as the report names and prints it. */
record Metric(String field, String title, boolean isShare) {
  private static final List<Metric> ALL =
      List.of(
          new Metric("accuracy", "Accuracy", true),
          new Metric("auc", "AUC", false),
          new Metric("gini", "Gini", false),
          new Metric("ks", "KS", false),
          new Metric("selectionRate", "Selected", true),
          new Metric("truePositiveRate", "Recall", true),
          new Metric("recall", "Recall", true),
          new Metric("precision", "Precision", true),
          new Metric("falsePositiveRate", "False positive rate", true),
          new Metric("logLoss", "Log loss", false),
          new Metric("meanDeviance", "Mean deviance", false),
          new Metric("actualOverExpected", "Actual over expected", false),
          new Metric("rmse", "RMSE", false),
          new Metric("mae", "MAE", false),
          new Metric("r2", "R\u00b2", false),
          new Metric("devianceExplained", "Deviance explained", true),
          new Metric("coverage", "Labels at or under the prediction", true),
          new Metric("meanLabel", "Mean label", false),
          new Metric("meanPrediction", "Mean prediction", false),
          new Metric("loss", "Mean loss", false));

  /** Those that the rows have, the most telling first. */
  static List<Metric> of(Evaluation rows) {
    boolean isOfAmounts = Double.isFinite(rows.metric("meanDeviance"));
    return ALL.stream()
        .filter(metric -> Double.isFinite(rows.metric(metric.field)))
        .sorted(
            Comparator.comparing(
                metric -> !(isOfAmounts && metric.field.equals("devianceExplained"))))
        .toList();
  }

  String print(double value) {
    return isShare ? Digits.percent(value) : Digits.of(value);
  }

  String on(Evaluation rows) {
    return print(rows.metric(field));
  }

  /** For the middle of a sentence. */
  String words() {
    return StringUtils.isAllUpperCase(title) ? title : StringUtils.uncapitalize(title);
  }
}
