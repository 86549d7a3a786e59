package io.ipds.problems.learning.risk;

import io.ipds.engine.SumTask;
import io.ipds.linalg.Doubles;
import java.util.Iterator;

/**
 * One round of the search for the t at which mean(clip((u - t) / width, 0, cap)) = 1, where u =
 * shift + rho * centre + loss. That mean is piecewise linear in t, and sums over the kinks in each
 * bin give its exact value at every edge, so a round narrows the search a thousandfold.
 */
record ThresholdHistogram(
    RowVectorExpression centre,
    double rho,
    RowVectorExpression losses,
    double shift,
    double width,
    double cap,
    double low,
    double high)
    implements SumTask<RowState> {
  private static final int BINS = 2048;

  // After three sums for each bin come the mean at the high end, and the share sloping there.
  private static final int MEAN = 3 * BINS;
  private static final int SLOPING = MEAN + 1;

  /**
   * The bin in which the mean crosses 1.
   *
   * @param mass the share of rows with a kink in the bin
   * @param doubt how far the mean at t can be from 1
   */
  record Crossing(double t, double low, double high, double mass, double doubt) {}

  ThresholdHistogram within(double from, double to) {
    return new ThresholdHistogram(centre, rho, losses, shift, width, cap, from, to);
  }

  @Override
  public double[] run(Iterator<RowState> states) {
    double[] sums = new double[SLOPING + 1];
    while (states.hasNext()) {
      RowState state = states.next();
      double[] loss = losses.values(state);
      add(state.shares(), rho > 0 ? centre.values(state) : loss, loss, sums);
    }
    return sums;
  }

  private void add(double[] share, double[] centres, double[] loss, double[] sums) {
    double ramp = cap * width;
    double full = 0;
    for (int i = 0; i < share.length; i++) {
      double u = shift + rho * centres[i] + loss[i];
      if (u - ramp >= high) {
        full += share[i];
      } else if (u > low && share[i] > 0) {
        if (u >= high) {
          sums[MEAN] += share[i] * (u - high) / width;
          sums[SLOPING] += share[i];
        } else {
          kink(sums, high - u, share[i]);
        }
        if (u - ramp > low) {
          kink(sums, (high - u) + ramp, -share[i]);
        }
      }
    }
    sums[MEAN] += full > 0 ? full * cap : 0;
  }

  /** Bins count down from the high end. A kink changes the slope from its depth onward. */
  private void kink(double[] sums, double depth, double change) {
    double size = (high - low) / BINS;
    int bin = Math.min(BINS - 1, (int) (depth / size));
    sums[3 * bin] += change;
    sums[3 * bin + 1] += change * ((bin + 1) * size - depth);
    sums[3 * bin + 2] += Math.abs(change);
  }

  Crossing cross(double[] sums) {
    double size = (high - low) / BINS;
    double mean = sums[MEAN];
    double sloping = sums[SLOPING];
    for (int bin = 0; ; bin++) {
      double next = mean + Math.max(0, sloping * size + sums[3 * bin + 1]) / width;
      if (next >= 1 || bin == BINS - 1) {
        double part = next > mean ? Doubles.clip((1 - mean) / (next - mean), 0, 1) : 0;
        double mass = sums[3 * bin + 2];
        return new Crossing(
            high - (bin + part) * size,
            high - (bin + 1) * size,
            high - bin * size,
            mass,
            mass * size / width);
      }
      mean = next;
      sloping += sums[3 * bin];
      // Rounding must not leave a slope where every ramp has ended.
      if (sloping < 1e-14) {
        sloping = 0;
      }
    }
  }
}
