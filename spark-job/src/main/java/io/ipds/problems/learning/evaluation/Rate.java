package io.ipds.problems.learning.evaluation;

import io.ipds.problems.learning.rows.Outcome;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** The share of some outcomes among some others. */
public enum Rate {
  SELECTION("selection"),
  NON_SELECTION("non-selection"),
  RECALL("recall"),
  FALSE_POSITIVE("false-positive"),
  ERROR("error"),
  PRECISION("precision");

  private final String label;

  Rate(String label) {
    this.label = label;
  }

  /** The name in a job file. */
  public String label() {
    return label;
  }

  public static List<String> labels() {
    return Arrays.stream(values()).map(Rate::label).toList();
  }

  /** From one of the {@link #labels}. */
  public static Rate named(String label) {
    return values()[labels().indexOf(label)];
  }

  /** What it is called in a sentence. */
  public String noun() {
    return switch (this) {
      case RECALL, PRECISION -> label;
      case SELECTION, NON_SELECTION, ERROR -> label + " rate";
      case FALSE_POSITIVE -> "false positive rate";
    };
  }

  /** Whether it counts decisions alone, whatever the labels. */
  public boolean needsNoLabels() {
    return this == SELECTION || this == NON_SELECTION;
  }

  /** Whether the outcome is in the numerator. */
  public boolean counts(Outcome outcome) {
    return switch (this) {
      case SELECTION -> PRECISION.isOver(outcome);
      case NON_SELECTION -> !PRECISION.isOver(outcome);
      case RECALL, PRECISION -> outcome == Outcome.TRUE_POSITIVE;
      case FALSE_POSITIVE -> outcome == Outcome.FALSE_POSITIVE;
      case ERROR -> outcome == Outcome.FALSE_POSITIVE || outcome == Outcome.FALSE_NEGATIVE;
    };
  }

  /** Whether the outcome is in the denominator. */
  public boolean isOver(Outcome outcome) {
    return switch (this) {
      case SELECTION, NON_SELECTION, ERROR -> true;
      case RECALL -> outcome == Outcome.TRUE_POSITIVE || outcome == Outcome.FALSE_NEGATIVE;
      case FALSE_POSITIVE -> !RECALL.isOver(outcome);
      case PRECISION -> outcome == Outcome.TRUE_POSITIVE || outcome == Outcome.FALSE_POSITIVE;
    };
  }

  public double numerator(double[] confusion) {
    return sum(confusion, this::counts);
  }

  public double denominator(double[] confusion) {
    return sum(confusion, this::isOver);
  }

  /** NaN where there is no row to take it over. */
  public double of(double[] confusion) {
    return numerator(confusion) / denominator(confusion);
  }

  private static double sum(double[] confusion, Predicate<Outcome> taken) {
    double sum = 0;
    for (Outcome outcome : Outcome.ALL) {
      sum += taken.test(outcome) ? confusion[outcome.index()] : 0;
    }
    return sum;
  }
}
