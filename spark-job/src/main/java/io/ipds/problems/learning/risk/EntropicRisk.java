package io.ipds.problems.learning.risk;

import io.ipds.engine.Task;
import java.util.Iterator;

/** Weights at a cost of strength * q log q, smoothed by the entropy, in which steps are closed. */
record EntropicRisk(double strength) implements Risk {
  /**
   * Newton's method starts with a strength of this share of the largest loss, and divides it by the
   * second number as it goes.
   */
  private static final double FIRST_STRENGTH = 0.05;

  private static final double FALL = 2.5;

  private static double log(double q) {
    return Math.log(Math.max(q, 1e-300));
  }

  @Override
  public double weight(double centre, double loss, double rho, double t) {
    // Rows outside the objective have no share, and their weights must only stay finite.
    return Math.exp(Math.min(600, (loss + rho * log(centre) - t) / (strength + rho)));
  }

  @Override
  public double threshold(RowVectorStore rows, RowVector centre, RowVector losses, double rho) {
    double[] sum =
        rows.reduce(
            "normalise the row weights",
            new LogSumExp(rows.expression(centre), rho, rows.expression(losses), strength + rho));
    return (strength + rho) * (sum[0] + Math.log(sum[1]));
  }

  /** Returns the largest exponent, and the sum of exponentials with that taken out. */
  private record LogSumExp(
      RowVectorExpression centre, double rho, RowVectorExpression losses, double width)
      implements Task<RowState, double[]> {
    @Override
    public double[] run(Iterator<RowState> states) {
      double[] sum = {-Double.MAX_VALUE, 0};
      while (states.hasNext()) {
        RowState state = states.next();
        double[] share = state.shares();
        double[] centres = centre.values(state);
        double[] loss = losses.values(state);
        for (int i = 0; i < share.length; i++) {
          if (share[i] > 0) {
            add(sum, (loss[i] + (rho > 0 ? rho * log(centres[i]) : 0)) / width, share[i]);
          }
        }
      }
      return sum;
    }

    private static void add(double[] sum, double exponent, double mass) {
      if (exponent > sum[0]) {
        sum[1] = sum[1] * Math.exp(sum[0] - exponent) + mass;
        sum[0] = exponent;
      } else {
        sum[1] += mass * Math.exp(exponent - sum[0]);
      }
    }

    @Override
    public double[] merge(double[] earlier, double[] later) {
      add(earlier, later[0], later[1]);
      return earlier;
    }
  }

  @Override
  public double conjugate(double excess) {
    return strength * Math.expm1(excess / strength);
  }

  /** With 1 - q added, whose mean is 0. No terms then cancel, however large the strength. */
  @Override
  public double penalty(double q) {
    double change = q - 1;
    if (Math.abs(change) > 0.1) {
      return strength * (q * log(q) - change);
    }
    // log q = 2 atanh(t), and the series' first term cancels against the change.
    double t = change / (q + 1);
    double series = 0;
    for (int power = 15; power >= 3; power -= 2) {
      series = (series + 1.0 / power) * t * t;
    }
    return strength * t * (change + 2 * q * series);
  }

  @Override
  public double maxWeight() {
    return Double.POSITIVE_INFINITY;
  }

  @Override
  public double distance(double q, double centre) {
    return q * (log(q) - log(centre)) - (q - centre);
  }

  @Override
  public SmoothedRisk smoothed(double rho) {
    return new Exponential(strength + rho);
  }

  /** Newton's steps are short while the losses spread over many times the strength. */
  @Override
  public double firstSmoothing(double gap, double maxLoss) {
    return Math.max(0, FIRST_STRENGTH * maxLoss - strength);
  }

  @Override
  public double nextSmoothing(double rho, double promise, double lastGap) {
    return promise < strength + rho ? Math.max(0, (strength + rho) / FALL - strength) : rho;
  }

  @Override
  public double smoothedThreshold(RowVectorStore rows, RowVector losses, double rho) {
    return threshold(rows, rows.ones(), losses, rho);
  }

  private record Exponential(double strength) implements SmoothedRisk {
    /**
     * Exponents are cut off far outside the means that {@link #settle} accepts, so that no sum
     * overflows or underflows.
     */
    private static final double MAX_EXPONENT = 300;

    @Override
    public double weight(double excess) {
      return excess < -MAX_EXPONENT * strength
          ? 0
          : Math.exp(Math.min(MAX_EXPONENT, excess / strength));
    }

    @Override
    public double conjugate(double excess) {
      return excess < -40 * strength
          ? -strength
          : strength * Math.expm1(Math.min(MAX_EXPONENT, excess / strength));
    }

    @Override
    public double stiffness(double excess, double tracked) {
      return tracked / strength;
    }

    /** A change of the threshold scales all weights alike, so the best one has a closed form. */
    @Override
    public Settled settle(double t, double meanConjugate, double meanWeight) {
      double best =
          t
              + strength
                  * (meanWeight > 0.5
                      ? Math.log1p(meanConjugate / strength)
                      : Math.log(meanWeight));
      return new Settled(
          meanWeight > 1e-100 && meanWeight < 1e100 ? best : Double.POSITIVE_INFINITY,
          best,
          1 / meanWeight);
    }
  }
}
