package io.ipds.linalg;

import java.io.Serializable;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;

/**
 * A running sum in about twice the working precision, which knows its own error. The rounding of
 * each product and addition is found exactly and summed apart (Ogita, Rump and Oishi's Dot2), so
 * only that second sum rounds.
 */
public final class PreciseSum implements Serializable {
  private static final long serialVersionUID = 1;

  private double high;
  private double low;

  /** The sum of the sizes of all results that were rounded. */
  private double rounded;

  public PreciseSum add(double term) {
    double sum = high + term;
    double taken = sum - high;
    addLow((high - (sum - taken)) + (term - taken));
    high = sum;
    return this;
  }

  private void addLow(double term) {
    low += term;
    rounded += Math.abs(low);
  }

  public PreciseSum addProduct(double a, double b) {
    double product = a * b;
    addLow(Math.fma(a, b, -product));
    return add(product);
  }

  public PreciseSum addProduct(double a, double b, double c) {
    double product = a * b;
    return addProduct(Math.fma(a, b, -product), c).addProduct(product, c);
  }

  /** Adds factor times another sum, with its error. */
  public PreciseSum add(double factor, PreciseSum other) {
    rounded += Math.abs(factor) * other.rounded;
    return addProduct(factor, other.low).addProduct(factor, other.high);
  }

  public double value() {
    return high + low;
  }

  public Rounded result() {
    return new Rounded(value(), Rounded.afterOperations(1) * (Math.abs(value()) + rounded));
  }

  /** a / b - c / d, for positive b and d. The ratios are subtracted before they are rounded. */
  public static Rounded differenceOfRatios(PreciseSum a, PreciseSum b, PreciseSum c, PreciseSum d) {
    if (!Double.isFinite(a.value() + b.value() + c.value() + d.value())) {
      return new Rounded(Double.NaN, 0);
    }
    double difference = a.over(b).subtract(c.over(d)).doubleValue();
    return new Rounded(
        difference,
        a.errorOver(b) + c.errorOver(d) + Rounded.afterOperations(2) * Math.abs(difference));
  }

  private BigDecimal over(PreciseSum divisor) {
    return new BigDecimal(high)
        .add(new BigDecimal(low))
        .divide(
            new BigDecimal(divisor.high).add(new BigDecimal(divisor.low)), MathContext.DECIMAL128);
  }

  private double errorOver(PreciseSum divisor) {
    double ratio = Math.abs(value() / divisor.value());
    return Rounded.afterOperations(2) * (rounded + ratio * divisor.rounded) / divisor.value()
        + 1e-32 * ratio;
  }

  public static PreciseSum[] zeros(int count) {
    PreciseSum[] sums = new PreciseSum[count];
    Arrays.setAll(sums, j -> new PreciseSum());
    return sums;
  }
}
