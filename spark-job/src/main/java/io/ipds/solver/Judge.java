package io.ipds.solver;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import java.util.Locale;
import java.util.Optional;

/**
 * The one place that gives out a status, to a solve and to {@code verify} alike. It takes the
 * answer as it is written, evaluated on all of the data, and a proved bound. Every comparison is
 * written so that NaN fails it.
 */
public final class Judge {
  private Judge() {}

  /**
   * Whether, wherever in its rounding the objective lies, |objective - lowerBound| <= t |objective|
   * + a, and no constraint is violated by more than t size + a.
   */
  public static boolean isOptimal(Settings settings, Candidate written, double lowerBound) {
    double gap = Math.abs(written.objective() - lowerBound) + written.objectiveError();
    return written.feasible()
        && gap
            <= settings.allowed(
                Math.max(0, Math.abs(written.objective()) - written.objectiveError()));
  }

  /**
   * A bound that holds only up to a radius counts if that is at least 100 times the answer's norm.
   */
  public static boolean isFarEnough(double radius, double[] answer) {
    return radius >= 100 * Doubles.norm(answer);
  }

  /** A radius that is far enough for this point and for those near it. */
  public static double radiusFor(double[] x) {
    return 110 * Math.max(1, Doubles.norm(x));
  }

  /** The certificate's best point must be the answer as it is written. */
  static Status status(Settings settings, Candidate written, Certificate certificate) {
    if (certificate.conflict().isPresent()) {
      return Status.INFEASIBLE;
    }
    if (certificate.isUnbounded() && written.feasible()) {
      return Status.UNBOUNDED;
    }
    if (isOptimal(settings, written, certificate.lowerBound())) {
      return Status.OPTIMAL;
    }
    if (!certificate.seeksBound() && written.feasible()) {
      return Status.FEASIBLE;
    }
    return certificate.isGivenUp() ? Status.STALLED : Status.LIMIT;
  }

  /**
   * Says so if the gap is down to its own rounding, and that alone is more than the tolerances
   * allow.
   */
  static Optional<String> roundingObstacle(Settings settings, Candidate written, Rounded bound) {
    double rounding = written.objectiveError() + bound.error();
    double allowed = settings.allowed(written.objective());
    return written.feasible()
            && rounding > allowed
            && Math.abs(written.objective() - bound.value()) <= rounding
        ? Optional.of(
            String.format(
                Locale.ROOT,
                "Double precision cannot prove this tolerance: large terms cancel, so rounding leaves the gap uncertain by %.1e, and %.1e is allowed. Centre or rescale the data, regularise more, or loosen solver.tolerance.",
                rounding,
                allowed))
        : Optional.empty();
  }
}
