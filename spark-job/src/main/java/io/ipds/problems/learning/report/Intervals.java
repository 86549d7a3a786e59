package io.ipds.problems.learning.report;

import io.ipds.output.report.Entry;
import io.ipds.problems.learning.evaluation.Estimate;
import java.util.function.DoubleFunction;

/** Shows an estimate's interval in a table. */
final class Intervals {
  private Intervals() {}

  /**
   * The entry with the interval after its own note, if the estimate has a value and an interval.
   */
  static Entry noted(Entry entry, Estimate estimate, DoubleFunction<String> print) {
    if (Double.isNaN(estimate.value()) || Double.isNaN(estimate.low())) {
      return entry;
    }
    String interval =
        "(" + print.apply(estimate.low()) + " to " + print.apply(estimate.high()) + ")";
    return entry.noted((entry.note() + " " + interval.replace("%", "")).strip());
  }
}
