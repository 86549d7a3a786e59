package io.ipds.problems.learning.rates;

import io.ipds.linalg.Roots;
import org.apache.commons.math3.special.Beta;

/**
 * Exact one-sided tests on counts of independent trials. Each errs with at most the probability
 * alpha.
 */
record Binomial(long successes, long trials) {
  /** The share of alpha that a comparison spends on locating the lower of its two rates. */
  private static final double LOCATING_SHARE = 0.04;

  /**
   * The range of that rate is cut into this many pieces. More give a little power, and take time.
   */
  private static final int PIECES = 48;

  /** The probability of at most k successes in n trials. */
  private static double atMost(double k, long n, double chance) {
    if (k < 0 || (k < n && chance >= 1)) {
      return 0;
    }
    return k >= n || chance <= 0 ? 1 : Beta.regularizedBeta(1 - chance, n - k, k + 1);
  }

  /**
   * The number of successes that a uniform ticket stands for. One trial succeeds if the ticket is
   * below the chance. Stored results depend on it.
   */
  static long draw(long trials, double chance, double ticket) {
    if (trials == 1) {
      return ticket < chance ? 1 : 0;
    }
    long low = 0;
    long high = trials;
    while (low < high) {
      long middle = (low + high) / 2;
      if (ticket < 1 - atMost((double) middle, trials, chance)) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private double share() {
    return (double) successes / trials;
  }

  private Binomial failures() {
    return new Binomial(trials - successes, trials);
  }

  boolean showsAtMost(double bound, double alpha) {
    return bound >= 1 || atMost((double) successes, trials, bound) <= alpha;
  }

  boolean showsAtLeast(double bound, double alpha) {
    return failures().showsAtMost(1 - bound, alpha);
  }

  /** Clopper and Pearson's upper limit. */
  double upperLimit(double alpha) {
    return Roots.ofFalling(chance -> atMost((double) successes, trials, chance) - alpha, 0, 1);
  }

  double lowerLimit(double alpha) {
    return 1 - failures().upperLimit(alpha);
  }

  /**
   * Whether this shows that factor * its chance - the other's chance <= bound. It is Berger and
   * Boos's test: the largest probability of so small a difference, over the other's chances that
   * are plausible. Ranges of chances and of counts are each taken at their worse end, which can
   * only raise it.
   */
  boolean showsExcessAtMost(double factor, Binomial other, double bound, double alpha) {
    if (trials == 0 || other.trials == 0) {
      return false;
    }
    double seen = factor * share() - other.share();
    double locating = LOCATING_SHARE * alpha;
    double low = other.lowerLimit(locating / 2);
    double step = (other.upperLimit(locating / 2) - low) / PIECES;
    for (int piece = 0; piece < PIECES; piece++) {
      double own = (low + piece * step + bound) / factor;
      if (own < 1
          && !(chanceOfAtMost(seen, factor, own, other.trials, low + (piece + 1) * step)
              <= alpha - locating)) {
        return false;
      }
    }
    return true;
  }

  private double chanceOfAtMost(
      double difference, double factor, double own, long otherTrials, double otherChance) {
    double deviation = Math.sqrt(Math.max(0, otherTrials * otherChance * (1 - otherChance)));
    long step = Math.max(1, (long) (deviation / 8));
    double total = 0;
    double below = 0;
    for (long count = Math.max(0, (long) (otherTrials * otherChance - 5 * deviation));
        below < 1 - 1e-9;
        count += step) {
      double upToCount = atMost((double) count, otherTrials, otherChance);
      total +=
          (upToCount - below)
              * atMost(
                  Math.floor(trials * (difference + (double) count / otherTrials) / factor + 1e-6),
                  trials,
                  own);
      below = upToCount;
    }
    return total + 1 - below;
  }
}
