package io.ipds.problems.learning.pass;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Gram;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.solver.inner.Hessian;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * A Hessian built during a pass from rows drawn by curvature times leverage, so that rare levels
 * and outliers are not missed. The diagonal of levels and sparse columns is exact: outside the head
 * it is the whole estimate, and inside it makes up for what the sample missed.
 */
public final class HessianSample implements Serializable {
  private static final long serialVersionUID = 1;

  /**
   * The lower triangle of the sum of curvature * zz' on the head; then, in a dense Hessian, that of
   * each pair of classes.
   */
  final double[][][] triangles;

  /** By pair of classes, the sum of its weights. See {@link HessianDrawer}. */
  final double[] pairWeights;

  final double[] exact;

  /**
   * The sum over all rows of curvature times leverage, from which the next rate is set. A row that
   * is sure to be drawn counts only as a few.
   */
  double importance;

  /**
   * Where row multipliers move with the losses, a threshold holds their mean at 1. These are its
   * second derivatives: minus the pull with x, and the stiffness with itself. Eliminating it takes
   * pull pull' / stiffness off the Hessian. They come from the same rows as the rest, so that it
   * stays definite.
   */
  final double[] pull;

  double stiffness;

  /** The largest of the drawn rows' {@code BlockMatrix.residualSizes}. */
  double residualSize;

  HessianSample(FeatureScaling scaling) {
    triangles = new double[1 + scaling.hessianPattern().classPairs()][][];
    Arrays.setAll(triangles, k -> Gram.triangle(scaling.hessianPattern().head.length));
    pairWeights = new double[scaling.scores() * (scaling.scores() - 1) / 2];
    exact = new double[scaling.size + 1];
    pull = new double[scaling.scores() * (scaling.size + 1)];
  }

  public double importance() {
    return importance;
  }

  /**
   * A row with curvature is drawn with the chance rate * curvature * leverage, and at least with
   * {@code least}. So a few rows of great weight cannot crowd out the others.
   */
  public record Chances(double least, double rate) implements Serializable {
    static final Chances NONE = new Chances(0, 0);

    double of(double importance) {
      return importance > 0 ? Math.min(1, Math.max(least, rate * importance)) : 0;
    }
  }

  /** The sum of the drawn rows' curvatures, each over its chance. */
  public double drawnCurvature() {
    return triangles[0][0][0];
  }

  public double stiffness() {
    return stiffness;
  }

  public double residualSize() {
    return residualSize;
  }

  /** In the solver's coordinates. */
  public double[] pull(FeatureScaling scaling) {
    return scaling.gradient(pull, 1);
  }

  /**
   * The sum over the drawn rows alone, with no penalty and nothing made up, on the coordinates of
   * the head.
   */
  public double[][] ofDrawnRows(FeatureScaling scaling) {
    return HessianAssembly.block(scaling, triangles[0], 1);
  }

  /** Entry j of the diagonal of {@link #ofDrawnRows}, for a dense head with no sparse column. */
  public double diagonal(FeatureScaling scaling, int j) {
    return triangles[0][j][j] * scaling.scale[j] * scaling.scale[j];
  }

  /** Multiplies the estimate, in place. */
  public void scale(double factor) {
    Stream.concat(
            Arrays.stream(triangles).flatMap(Arrays::stream), Stream.of(exact, pull, pairWeights))
        .forEach(sums -> Arrays.setAll(sums, j -> factor * sums[j]));
    stiffness *= factor;
    importance *= factor;
  }

  HessianSample merge(HessianSample other) {
    for (int k = 0; k < triangles.length; k++) {
      for (int a = 0; a < triangles[k].length; a++) {
        Doubles.add(triangles[k][a], 1, other.triangles[k][a]);
      }
    }
    Doubles.add(pairWeights, 1, other.pairWeights);
    Doubles.add(exact, 1, other.exact);
    Doubles.add(pull, 1, other.pull);
    stiffness += other.stiffness;
    residualSize = Math.max(residualSize, other.residualSize);
    importance += other.importance;
    return this;
  }

  /** The penalty's curvatures, and whether coordinates can be held at a kink or a bound. */
  public record Penalty(double l2, double ofIntercept, boolean holdsCoordinates) {}

  /** The estimate in the solver's coordinates, with the penalty's curvatures on its diagonal. */
  public Hessian finish(FeatureScaling scaling, Penalty penalty) {
    HessianAssembly assembly = new HessianAssembly(this, scaling, penalty);
    return scaling.scores() == 1
        ? assembly.ofOneScore(1)
        : scaling.hessianPattern().isDense() ? assembly.ofClasses() : assembly.ofManyClasses();
  }
}
