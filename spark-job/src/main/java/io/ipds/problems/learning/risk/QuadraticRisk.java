package io.ipds.problems.learning.risk;

import io.ipds.linalg.Doubles;

/** Weights up to a cap, at a cost of (strength / 2)(q - 1)^2, smoothed in the mean-square norm. */
record QuadraticRisk(double cap, double strength) implements Risk {
  /** The barrier's rho falls by this factor after each step that promises less than its gap. */
  private static final double FALL = 3.5;

  @Override
  public double weight(double centre, double loss, double rho, double t) {
    return Math.max(0.0, Math.min(cap, (strength + rho * centre + loss - t) / (strength + rho)));
  }

  @Override
  public double threshold(RowVectorStore rows, RowVector centre, RowVector losses, double rho) {
    double top = strength + rho * centre.max() + losses.max();
    // Unsmoothed CVaR jumps at each loss. A ramp too narrow to matter stands in for the jump.
    double width = strength + rho > 0 ? strength + rho : Math.max(1e-13 * top / cap, 1e-300);
    ThresholdHistogram search =
        new ThresholdHistogram(
            rows.expression(centre),
            rho,
            rows.expression(losses),
            strength,
            width,
            cap,
            -width,
            top + width);
    for (int round = 0; ; round++) {
      ThresholdHistogram.Crossing crossing =
          search.cross(rows.reduce("find the threshold of the row weights", search));
      // The weights' mean must be 1 to the last digits. The risk is flat around its best t.
      boolean exact =
          rho > 0
              ? crossing.doubt() <= 1e-14
              : Math.min(crossing.doubt(), crossing.mass() * cap)
                      * (crossing.high() - crossing.low())
                  <= 1e-11 * Math.abs(crossing.t());
      if (exact
          || round == 5
          || crossing.high() - crossing.low() <= 1e-15 * Math.abs(crossing.t())) {
        return crossing.t();
      }
      search = search.within(crossing.low(), crossing.high());
    }
  }

  @Override
  public double conjugate(double excess) {
    double q =
        strength > 0
            ? Doubles.clip(1 + excess / strength, 0, cap)
            : cap * Math.max(0, Math.signum(excess));
    return q * excess - penalty(q);
  }

  @Override
  public double maxWeight() {
    return cap;
  }

  @Override
  public double penalty(double q) {
    return strength / 2 * (q - 1) * (q - 1);
  }

  @Override
  public double distance(double q, double centre) {
    return (q - centre) * (q - centre) / 2;
  }

  @Override
  public SmoothedRisk smoothed(double rho) {
    return strength > 0 ? new Penalised(this) : new CappedBarrier(cap, rho);
  }

  /** A penalty makes the risk smooth enough. */
  @Override
  public double firstSmoothing(double gap, double maxLoss) {
    return strength > 0 ? 0 : gap / cap;
  }

  @Override
  public double nextSmoothing(double rho, double promise, double lastGap) {
    return rho > 0 && promise < cap * rho
        ? Math.max(rho / FALL, Math.min(rho, lastGap / cap))
        : rho;
  }

  /** The barrier gives the weight 1 to a row that lies some way below the threshold. */
  @Override
  public double smoothedThreshold(RowVectorStore rows, RowVector losses, double rho) {
    return threshold(rows, rows.ones(), losses, 0) + (rho > 0 ? rho * (cap - cap / (cap - 1)) : 0);
  }

  private record Penalised(QuadraticRisk risk) implements SmoothedRisk {
    @Override
    public double weight(double excess) {
      return risk.weight(1, excess, 0, 0);
    }

    @Override
    public double conjugate(double excess) {
      return risk.conjugate(excess);
    }

    @Override
    public double stiffness(double excess, double tracked) {
      return (excess > -risk.strength() ? 1 : 0) / risk.strength();
    }
  }
}
