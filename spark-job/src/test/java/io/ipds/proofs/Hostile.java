package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertFalse;

import java.util.Random;
import java.util.SplittableRandom;

/** Draws the numbers that break floating point, and checks a verdict against exact values. */
final class Hostile extends Random {
  private static final long serialVersionUID = 1;

  /**
   * Each kind of trouble is drawn at this rate, so that some problems have none and some have all.
   */
  private final double rate;

  Hostile(long seed) {
    super(new SplittableRandom(seed).nextLong());
    rate = pick(0.1, 0.3, 0.6);
  }

  boolean trouble() {
    return nextDouble() < rate;
  }

  double pick(double... choices) {
    return choices[nextInt(choices.length)];
  }

  String pick(String... choices) {
    return choices[nextInt(choices.length)];
  }

  double power(int low, int high) {
    return Math.pow(10, nextInt(low, high + 1));
  }

  /** 1, or from 1e-12 to 1e12. */
  double scale() {
    return trouble() ? power(-12, 12) : 1;
  }

  /** 0, or up to 1e12. */
  double offset() {
    return trouble() ? 1.7 * power(3, 12) : 0;
  }

  /** What the default tolerances allow in a quantity of this size. */
  static Big allowed(Big size) {
    return size.abs().times(1e-6).plus(Big.of(1e-9));
  }

  /**
   * A bound may not pass what its multipliers prove. It is NaN or minus infinity if there is none.
   */
  static void checkBound(double bound, Big proved) {
    if (Double.isFinite(bound)) {
      assertFalse(
          Big.of(bound).isAbove(proved), "the bound " + bound + " is above " + proved.toDouble());
    }
  }

  /** Both the stated objective and the exact one must be near the bound. */
  static void checkOptimal(double stated, Big exact, double bound) {
    assertFalse(
        exact
            .minus(Big.of(bound))
            .abs()
            .max(exact.minus(Big.of(stated)).abs())
            .isAbove(allowed(exact)),
        "optimal, with objective "
            + exact.toDouble()
            + ", stated as "
            + stated
            + ", and bound "
            + bound);
  }

  static void checkMet(Big violation, double size) {
    assertFalse(
        violation.isAbove(allowed(Big.of(size))),
        "optimal, with a violation of " + violation.toDouble());
  }
}
