package io.ipds.problems.learning.inference;

import org.apache.commons.math3.special.Erf;

/**
 * A coefficient, or another sum of them, with its 95% interval under the normal distribution.
 *
 * @param standardError NaN if it has none, as is then all that follows from it
 */
public record Coefficient(double value, double standardError) {
  /** The normal distribution's 97.5% quantile. */
  private static final double Z = 1.959963984540054;

  public boolean hasError() {
    return !Double.isNaN(standardError);
  }

  public double low() {
    return value - Z * standardError;
  }

  public double high() {
    return value + Z * standardError;
  }

  /** Two-sided, against 0. */
  public double pValue() {
    return hasError() ? Erf.erfc(Math.abs(value / standardError) / Math.sqrt(2)) : Double.NaN;
  }
}
