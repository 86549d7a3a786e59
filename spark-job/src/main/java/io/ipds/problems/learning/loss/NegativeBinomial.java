package io.ipds.problems.learning.loss;

import io.ipds.solver.Refusal;
import java.util.Map;

/**
 * y log(y / m) - (y + theta) log((y + theta) / (m + theta)), for the mean m = exp(s): half the
 * deviance of a count whose variance is m + m^2 / theta.
 */
record NegativeBinomial(double theta) implements LogLinkLoss {
  static final String THETA = "theta";

  /** Within these, theta's products and ratios with usual labels neither overflow nor vanish. */
  private static final double MIN_THETA = 1e-12;

  private static final double MAX_THETA = 1e12;

  /** Beyond this x, exp(x) - 1 - x is exp(x) to within a share of 1e-20. */
  private static final double LARGE_EXPONENT = 50;

  NegativeBinomial {
    if (!(theta >= MIN_THETA && theta <= MAX_THETA)) {
      throw new Refusal(
          "theta must be from 1e-12 to 1e12, but is "
              + theta
              + ": the variance is m + m^2 / theta, so for a variance of m use loss = poisson");
    }
  }

  @Override
  public String name() {
    return "negative-binomial";
  }

  @Override
  public Map<String, Double> parameters() {
    return Map.of(THETA, theta);
  }

  @Override
  public void evaluate(
      int n, double[] score, double[] label, double[] value, double[] slope, double[] curvature) {
    for (int i = 0; i < n; i++) {
      double y = label[i];
      double mean = Math.exp(score[i]);
      value[i] = y > 0 ? ofPositiveLabel(score[i], y) : ofZeroLabel(score[i], mean);
      if (Double.isInfinite(mean)) {
        slope[i] = -theta * Math.expm1(Math.log(y) - score[i]);
        curvature[i] = 0;
      } else {
        slope[i] = theta * ((mean - y) / (mean + theta));
        curvature[i] = (y + theta) * (theta / (mean + theta)) * (mean / (mean + theta));
      }
    }
  }

  private double ofZeroLabel(double score, double mean) {
    double ratio = mean / theta;
    return theta * (Double.isInfinite(ratio) ? score - Math.log(theta) : Math.log1p(ratio));
  }

  /**
   * With d = s - log y, and the shares p and q of y and theta in their sum, the loss is that sum
   * times log(p exp(qd) + q exp(-pd)). The linear terms of the two exponentials cancel. They are
   * left out, so that only numbers of one sign are added.
   */
  private double ofPositiveLabel(double score, double y) {
    double sum = y + theta;
    double p = y / sum;
    double q = theta / sum;
    double logLabel = Math.log(y);
    double rising = q * (score - logLabel);
    double falling = p * (logLabel - score);
    if (rising > LARGE_EXPONENT) {
      return sum * softplus(logLabel - Math.log(sum) + rising);
    }
    if (falling > LARGE_EXPONENT) {
      return sum * softplus(Math.log(theta) - Math.log(sum) + falling);
    }
    return sum * Math.log1p(p * aboveTangent(rising) + q * aboveTangent(falling));
  }

  /** exp(x) - 1 - x. */
  private static double aboveTangent(double x) {
    return Math.max(0, Math.expm1(x) - x);
  }

  /** log(1 + exp(x)), without overflow. */
  private static double softplus(double x) {
    return Math.max(0, x) + Math.log1p(Math.exp(-Math.abs(x)));
  }

  /**
   * An exponent here is a sum of up to three rounded logarithms, each of which can be 745 in size.
   */
  @Override
  public double relativeError() {
    return 1e-12;
  }

  @Override
  public double typicalCurvature(double meanLabel) {
    return theta * (meanLabel / (meanLabel + theta));
  }

  @Override
  public LabelCoding labels() {
    return LabelCoding.NON_NEGATIVE;
  }
}
