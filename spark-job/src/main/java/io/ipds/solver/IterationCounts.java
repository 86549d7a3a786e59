package io.ipds.solver;

/** The paper's a priori iteration counts. Each is a double, since they outgrow a long. */
public final class IterationCounts {
  private IterationCounts() {}

  /** (3.9): APG's iterations to an error of epsilon. With no smooth part, one step is exact. */
  public static double apg(double smoothness, double modulus, double diameter, double epsilon) {
    if (smoothness == 0) {
      return 1;
    }
    double logarithm = Math.max(0, Math.log(smoothness * diameter * diameter / (4 * epsilon)));
    return Math.ceil(Math.sqrt(smoothness / modulus / 2) * logarithm) + 1;
  }

  /** (3.26): outer iterations to a duality gap of epsilon. */
  public static double outer(
      double smoothness, double omegaBound, double firstGap, double epsilon) {
    return Math.ceil(
            2 * Math.sqrt((16 * smoothness * omegaBound + Math.max(0, firstGap)) / epsilon))
        + 1;
  }

  /** (4.10): RPD's iterations to an expected error of epsilon, from within a Bregman distance. */
  public static double rpd(
      int components, double smoothness, double modulus, double distance, double epsilon) {
    if (smoothness == 0) {
      return 1;
    }
    double period = components + Math.sqrt(8.0 * components * smoothness / modulus);
    double factor = smoothness / Math.sqrt(modulus) + Math.sqrt(modulus);
    return Math.ceil(
        2 * period * Math.max(0, Math.log(2 * factor * factor * period * distance / epsilon)));
  }
}
