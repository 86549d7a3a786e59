package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.evaluation.GroupSums;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.loss.Loss;
import java.util.List;
import java.util.function.Function;
import org.apache.commons.lang3.StringUtils;

/**
 * A rate or a mean that is reported for each group of a {@code by} list.
 *
 * @param field its name in result.json
 * @param meaning what it is, for a reader of the report
 */
public record GroupMeasure(
    String field,
    String title,
    String meaning,
    boolean isRate,
    Function<GroupSums, Estimate> estimate) {
  public static List<GroupMeasure> of(Loss loss) {
    if (loss.labels() == LabelCoding.SIGN) {
      return List.of(
          rate("selectionRate", Rate.SELECTION, "selected, among all rows"),
          rate("nonSelectionRate", Rate.NON_SELECTION, "not selected, among all rows"),
          rate("truePositiveRate", Rate.RECALL, "selected, among the positive rows"),
          rate("falsePositiveRate", Rate.FALSE_POSITIVE, "selected, among the negative rows"),
          rate("precision", Rate.PRECISION, "positive, among the selected rows"),
          rate("errorRate", Rate.ERROR, "wrong, among all rows"));
    }
    GroupMeasure meanLoss =
        new GroupMeasure("loss", "Mean loss", "lower is better", false, GroupSums::meanLoss);
    return loss.classifies()
        ? List.of(meanLoss)
        : List.of(
            meanLoss,
            new GroupMeasure(
                "meanError",
                "Mean error",
                "the prediction less the label",
                false,
                GroupSums::meanError));
  }

  private static GroupMeasure rate(String field, Rate rate, String meaning) {
    return new GroupMeasure(field, titleOf(rate), meaning, true, sums -> sums.rate(rate));
  }

  private static String titleOf(Rate rate) {
    return StringUtils.capitalize(rate.noun());
  }

  String print(double value) {
    return isRate ? Digits.percent(value) : Digits.of(value);
  }
}
