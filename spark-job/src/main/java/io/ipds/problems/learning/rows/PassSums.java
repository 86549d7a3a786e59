package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import java.io.Serializable;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a pass returns: sums by group, gradients, and perhaps a Hessian. */
public final class PassSums implements Serializable {
  private static final long serialVersionUID = 1;
  final double[] weight;
  final double[] total;
  final double[] squaredSlopes;
  final double[][] gradients;
  @Nullable HessianSample hessian;
  long rows;

  PassSums(int groups, int gradientCount, int size) {
    weight = new double[groups];
    total = new double[groups];
    squaredSlopes = new double[groups];
    gradients = new double[gradientCount][size + 1];
  }

  public PassSums merge(PassSums other) {
    Doubles.add(weight, 1, other.weight);
    Doubles.add(total, 1, other.total);
    Doubles.add(squaredSlopes, 1, other.squaredSlopes);
    for (int k = 0; k < gradients.length; k++) {
      Doubles.add(gradients[k], 1, other.gradients[k]);
    }
    if (hessian != null && other.hessian != null) {
      hessian.merge(other.hessian);
    }
    rows += other.rows;
    return this;
  }

  public double weight(int group) {
    return weight[group];
  }

  /** The group's mean of its {@link RowFunction}. */
  public double mean(int group) {
    return total[group] / weight[group];
  }

  /**
   * The root mean square of the slopes of the group's rows, to which its rounding is proportional.
   */
  public double slopeSize(int group) {
    return Math.sqrt(squaredSlopes[group] / weight[group]);
  }

  /** The gradient in a slot, in the solver's coordinates, times a factor. */
  public double[] gradient(FeatureScaling scaling, int slot, double factor) {
    return scaling.gradient(gradients[slot], factor);
  }

  public Optional<HessianSample> hessian() {
    return Optional.ofNullable(hessian);
  }

  /** The rows whose features were read. */
  public long rows() {
    return rows;
  }
}
