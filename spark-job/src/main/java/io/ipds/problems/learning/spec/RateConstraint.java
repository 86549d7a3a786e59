package io.ipds.problems.learning.spec;

import io.ipds.job.JobSection;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * A bound on a rate that is counted from a classifier's decisions.
 *
 * @param key where the job states it, such as constraints[0]
 * @param atLeast minus infinity if there is none
 * @param atMost infinity if there is none
 * @param excusesEmptySelection whether a group in which no one is selected is left out of a least
 *     precision. It is set only to check the results of releases that did so
 */
public record RateConstraint(
    String key,
    Type type,
    Rate rate,
    Selection rows,
    double atLeast,
    double atMost,
    boolean excusesEmptySelection) {
  /** What is bounded. */
  public enum Type {
    /** Each group's rate. */
    RATE("rate"),
    /** The highest group's rate less the lowest's. */
    GAP("rate-gap"),
    /** The lowest group's rate over the highest's. */
    RATIO("rate-ratio");

    private final String label;

    Type(String label) {
      this.label = label;
    }
  }

  static final List<String> TYPES = Arrays.stream(Type.values()).map(type -> type.label).toList();

  public boolean comparesGroups() {
    return type != Type.RATE;
  }

  /**
   * NaN if it has no row to be taken over. But selecting no one misses a least precision, as 0
   * does.
   */
  public double rateUnder(double[] confusion) {
    double value = rate.of(confusion);
    return Double.isNaN(value) && needsSelectedRows() ? 0 : value;
  }

  /** Whether a group in which no one is selected misses it. */
  public boolean needsSelectedRows() {
    return rate == Rate.PRECISION && atLeast > 0 && !excusesEmptySelection;
  }

  public RateConstraint excusingEmptySelection() {
    return new RateConstraint(key, type, rate, rows, atLeast, atMost, true);
  }

  /** For a gap or a ratio: the highest rate that may go with this lowest one. */
  public double highestWith(double lowest) {
    return type == Type.GAP ? lowest + atMost : lowest / atLeast;
  }

  /** The inverse of {@link #highestWith}. */
  public double lowestWith(double highest) {
    return type == Type.GAP ? highest - atMost : highest * atLeast;
  }

  /** The width of the range of rates that it allows, near this rate. */
  public double room(double near) {
    return comparesGroups() ? near - lowestWith(near) : Math.min(1, atMost) - Math.max(0, atLeast);
  }

  /** For instance "selection gap (by sex)". */
  public String name() {
    String where =
        rows.where()
            .map(condition -> "where " + condition)
            .orElse(rows.by().isEmpty() ? "all rows" : "");
    String by =
        rows.by().isEmpty()
            ? ""
            : (where.isEmpty() ? "by " : ", by ") + String.join(", ", rows.by());
    return rate.label() + " " + type.name().toLowerCase(Locale.ROOT) + " (" + where + by + ")";
  }

  /** For instance "recall rate (sex = Male)". */
  public String nameOfGroup(List<String> values) {
    return rate.label() + " rate (" + rows.describe(values) + ")";
  }

  /** Where the job states it, and what it says. */
  public String origin() {
    return key
        + ": "
        + name()
        + (Double.isFinite(atLeast) ? " >= " + atLeast : "")
        + (Double.isFinite(atLeast) && Double.isFinite(atMost) ? " and" : "")
        + (Double.isFinite(atMost) ? " <= " + atMost : "");
  }

  static RateConstraint read(JobSection section, String typeName, Selection rows) {
    Type type =
        Arrays.stream(Type.values())
            .filter(known -> known.label.equals(typeName))
            .findFirst()
            .orElseThrow();
    section.allowing("type", "rate", "where", "by", "at-least", "at-most");
    Rate rate = Rate.named(section.choice("rate", Optional.empty(), Rate.labels()));
    if (type != Type.RATE) {
      requireComparison(section, type, rate, rows);
    } else if (!section.has("at-least") && !section.has("at-most")) {
      throw new Refusal(section.prefix() + " bounds nothing: give at-least, at-most or both");
    }
    return new RateConstraint(
        section.prefix(),
        type,
        rate,
        rows,
        share(section, "at-least").orElse(Double.NEGATIVE_INFINITY),
        share(section, "at-most").orElse(Double.POSITIVE_INFINITY),
        false);
  }

  private static void requireComparison(JobSection section, Type type, Rate rate, Selection rows) {
    if (rate == Rate.PRECISION) {
      throw new Refusal(
          section.name("rate")
              + ": precision cannot be compared between groups: bound each group's with type = rate");
    }
    if (rows.by().isEmpty()) {
      throw new Refusal(
          section.name("by")
              + " is missing: a "
              + type.label
              + " compares groups, so list the columns that make them");
    }
    String own = type == Type.GAP ? "at-most" : "at-least";
    String other = type == Type.GAP ? "at-least" : "at-most";
    if (section.has(other)) {
      throw new Refusal(
          section.name(other) + " does not apply to type = " + type.label + ": use " + own);
    }
    if (section.required(own, section.number(own)) == 0 && type == Type.RATIO) {
      throw section.refuse(own, "must be above 0");
    }
  }

  private static Optional<Double> share(JobSection section, String key) {
    Optional<Double> share = section.number(key);
    if (share.filter(value -> value < 0 || value > 1).isPresent()) {
      throw section.refuse(key, "must be a share from 0 to 1, such as 0.8 for 80%");
    }
    return share;
  }
}
