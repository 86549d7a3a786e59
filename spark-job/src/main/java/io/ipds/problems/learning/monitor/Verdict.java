package io.ipds.problems.learning.monitor;

import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.evaluation.Estimate;

/**
 * What new rows say of one bound.
 *
 * @param key where the job states it, such as constraints[0]
 * @param estimate the constraint's value with its interval; NaN for what does not exist
 * @param reason why it is not judged, or has no interval; else empty
 */
public record Verdict(
    String key, ConstraintValue constraint, Estimate estimate, Kind kind, String reason) {
  static final Estimate NO_ESTIMATE = new Estimate(Double.NaN, Double.NaN, Double.NaN, 0);

  /** The worst first. */
  public enum Kind {
    /** The whole interval is beyond the bound. */
    MISSED("missed"),
    /** The value is beyond the bound, but chance may explain that. */
    INCONCLUSIVE("inconclusive"),
    NOT_JUDGED("not-judged"),
    /** The value is within the bound, though its interval need not be. */
    MET("met");

    private final String label;

    Kind(String label) {
      this.label = label;
    }

    /** Its name in result.json. */
    public String label() {
      return label;
    }
  }

  /** {@code tolerance} is what the solver may leave a constraint violated by. */
  static Verdict of(String key, ConstraintValue constraint, Estimate estimate, double tolerance) {
    if (constraint.slack() >= -tolerance) {
      return new Verdict(key, constraint, estimate, Kind.MET, "");
    }
    boolean isMissed =
        constraint.atMost()
            ? estimate.low() > constraint.bound() + tolerance
            : estimate.high() < constraint.bound() - tolerance;
    return new Verdict(
        key,
        constraint,
        estimate,
        isMissed ? Kind.MISSED : Kind.INCONCLUSIVE,
        Double.isNaN(estimate.low()) ? "too few rows for an interval" : "");
  }

  static Verdict notJudged(String key, ConstraintValue constraint, String reason) {
    return new Verdict(key, constraint, NO_ESTIMATE, Kind.NOT_JUDGED, reason);
  }
}
