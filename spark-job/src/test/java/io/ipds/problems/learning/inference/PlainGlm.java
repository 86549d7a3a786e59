package io.ipds.problems.learning.inference;

import java.util.List;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;

/** The textbook's generalised linear model, on a dense design of full rank. */
final class PlainGlm {
  /** It stands for {@code copies} independent rows, each of this weight. */
  record Observation(double[] x, double y, double offset, double weight, double copies) {}

  private static final double POWER = 1.5;
  private static final double THETA = 1;
  private static final int NEWTON_STEPS = 12;

  private final String loss;
  final RealVector coefficients;
  final RealMatrix modelCovariance;
  final RealMatrix robustCovariance;

  /** It minimises the weighted sum of the losses, plus b' penalty b / 2. */
  PlainGlm(String loss, List<Observation> rows, RealMatrix penalty) {
    this.loss = loss;
    int size = penalty.getRowDimension();
    RealVector b = new ArrayRealVector(size);
    Sums sums = new Sums(rows, b);
    for (int k = 0; k < NEWTON_STEPS; k++) {
      RealVector gradient = sums.gradient.add(penalty.operate(b));
      b = b.subtract(inverse(sums.observed.add(penalty)).operate(gradient));
      sums = new Sums(rows, b);
    }
    coefficients = b;
    RealMatrix expected = inverse(sums.expected.add(penalty));
    double freedom = sums.draws - expected.multiply(sums.expected).getTrace();
    boolean estimates = List.of("squared", "gamma", "tweedie").contains(loss);
    modelCovariance = expected.scalarMultiply(estimates ? sums.pearson / freedom : 1);
    RealMatrix bread = inverse(sums.observed.add(penalty));
    RealMatrix prior =
        penalty.scalarMultiply(sums.meat.getEntry(0, 0) / sums.observed.getEntry(0, 0));
    robustCovariance = bread.multiply(sums.meat.add(prior)).multiply(bread);
  }

  private static RealMatrix inverse(RealMatrix matrix) {
    return new LUDecomposition(matrix).getSolver().getInverse();
  }

  private double mean(double score) {
    return switch (loss) {
      case "squared" -> score;
      case "logistic" -> 1 / (1 + Math.exp(-score));
      default -> Math.exp(score);
    };
  }

  private double variance(double mean) {
    return switch (loss) {
      case "squared" -> 1;
      case "logistic" -> mean * (1 - mean);
      case "poisson" -> mean;
      case "gamma" -> mean * mean;
      case "tweedie" -> Math.pow(mean, POWER);
      default -> mean + mean * mean / THETA;
    };
  }

  /** The derivative of the mean in the score. */
  private double rate(double mean) {
    return loss.equals("squared") || loss.equals("logistic") ? variance(mean) : mean;
  }

  private double slope(double score, double y) {
    double mean = mean(score);
    return (mean - y) * rate(mean) / variance(mean);
  }

  private final class Sums {
    final RealVector gradient;
    final RealMatrix observed;
    final RealMatrix expected;
    final RealMatrix meat;
    double pearson;
    double draws;

    Sums(List<Observation> rows, RealVector b) {
      int size = b.getDimension();
      gradient = new ArrayRealVector(size);
      double[][][] sums = new double[3][size][size];
      for (Observation row : rows) {
        double[] x = row.x();
        double score = b.dotProduct(new ArrayRealVector(x)) + row.offset();
        double mean = mean(score);
        double mass = row.copies() * row.weight();
        double slope = slope(score, row.y());
        double[] factors = {
          mass * (slope(score + 1e-5, row.y()) - slope(score - 1e-5, row.y())) / 2e-5,
          mass * rate(mean) * rate(mean) / variance(mean),
          mass * row.weight() * slope * slope
        };
        for (int i = 0; i < size; i++) {
          gradient.addToEntry(i, mass * slope * x[i]);
          for (int k = 0; k < factors.length; k++) {
            for (int j = 0; j < size; j++) {
              sums[k][i][j] += factors[k] * x[i] * x[j];
            }
          }
        }
        pearson += mass * Math.pow(row.y() - mean, 2) / variance(mean);
        draws += row.copies();
      }
      observed = MatrixUtils.createRealMatrix(sums[0]);
      expected = MatrixUtils.createRealMatrix(sums[1]);
      meat = MatrixUtils.createRealMatrix(sums[2]);
    }
  }
}
