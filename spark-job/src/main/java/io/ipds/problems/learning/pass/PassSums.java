package io.ipds.problems.learning.pass;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.TangentSizes;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a pass returns: sums by group, gradients, and perhaps a Hessian. */
public final class PassSums implements Serializable {
  private static final long serialVersionUID = 1;
  final double[] weight;
  public final double[] total;
  final TangentSizes[] tangents;
  public final double[][] gradients;
  @Nullable HessianSample hessian;
  long rows;

  PassSums(int groups, int gradientCount, FeatureScaling scaling) {
    weight = new double[groups];
    total = new double[groups];
    tangents = new TangentSizes[groups];
    Arrays.setAll(tangents, g -> new TangentSizes(scaling.scores()));
    gradients = new double[gradientCount][scaling.scores() * (scaling.size + 1)];
  }

  public PassSums merge(PassSums other) {
    Doubles.add(weight, 1, other.weight);
    Doubles.add(total, 1, other.total);
    for (int g = 0; g < tangents.length; g++) {
      tangents[g].add(other.tangents[g]);
    }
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

  /** The group's mean of its {@code RowFunction}. */
  public double mean(int group) {
    return total[group] / weight[group];
  }

  /** Empty for a group whose function is linear. */
  public TangentSizes tangents(int group) {
    return tangents[group];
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
