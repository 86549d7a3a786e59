package io.ipds.linalg;

import java.io.Serializable;
import java.math.BigDecimal;

/**
 * A running sum with no rounding at all. It is as quick as doubles while two of them can hold it.
 */
public final class ExactSum implements Serializable {
  private static final long serialVersionUID = 1;

  private double high;
  private double low;
  private BigDecimal rest = BigDecimal.ZERO;

  /** The term must be finite. */
  public void add(double term) {
    double sum = high + term;
    double lost = roundingOf(high, term, sum);
    if (!Double.isFinite(lost)) {
      rest = rest.add(new BigDecimal(term));
      return;
    }
    high = sum;
    if (lost != 0) {
      addLow(lost);
    }
  }

  private void addLow(double term) {
    double sum = low + term;
    double lost = roundingOf(low, term, sum);
    low = sum;
    if (lost != 0) {
      rest = rest.add(new BigDecimal(lost));
    }
  }

  /** a + b - sum, exactly, by Knuth's TwoSum. */
  private static double roundingOf(double a, double b, double sum) {
    double taken = sum - a;
    return (a - (sum - taken)) + (b - taken);
  }

  public void add(ExactSum other) {
    add(other.high);
    add(other.low);
    rest = rest.add(other.rest);
  }

  public BigDecimal value() {
    return rest.add(new BigDecimal(high)).add(new BigDecimal(low));
  }
}
