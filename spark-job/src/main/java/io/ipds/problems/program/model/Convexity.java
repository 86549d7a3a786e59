package io.ipds.problems.program.model;

import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.solver.Refusal;
import java.util.Arrays;

/**
 * What is proved of a program's Q.
 *
 * @param modulus a mu with Q - mu diag(Q) semidefinite; 0 if the objective is not proved strongly
 *     convex
 * @param floor see {@link Definiteness#diagonalFloor}
 * @param leastEigenvalue a lower bound on it, or 0
 */
public record Convexity(double modulus, double[] floor, double leastEigenvalue) {
  /** Refuses an objective that is not convex. */
  static Convexity of(Variables variables) {
    double modulus = Definiteness.relativeModulus(variables.count(), variables.quadratic());
    double[] floor =
        modulus > 0
            ? Doubles.times(modulus, variables.quadratic().diagonal(variables.count()))
            : Definiteness.diagonalFloor(variables.count(), variables.quadratic())
                .orElseThrow(
                    () ->
                        new Refusal(
                            "the objective is not convex, since Q has a negative eigenvalue. If rounded digits are the cause, write more of them, or set regularize = mu, such as 1e-6, to add mu |x|^2 / 2 to it"));
    return new Convexity(
        modulus, floor, modulus > 0 ? Arrays.stream(floor).min().orElseThrow() : 0);
  }

  public boolean isStrong() {
    return modulus > 0;
  }
}
