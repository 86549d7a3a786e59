package io.ipds.problems.learning.pass;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * What an {@link InformationPass} finds. They are weighted sums over the rows, not means, and have
 * no penalty. A draw is one input row, or where weights are counts, each of the rows that it stands
 * for.
 */
public final class InformationSums implements Serializable {
  private static final long serialVersionUID = 1;

  /** The information matrix, and in a robust pass then the meat. */
  final HessianSample[] matrices;

  final double[] gradient;

  /** By position, for the entries of sparse vectors: the largest size of a cell. */
  final double[] largestSparse;

  double pearson;
  GroupTotals[] totals = new GroupTotals[0];

  InformationSums(FeatureScaling scaling, boolean isRobust) {
    matrices = new HessianSample[isRobust ? 2 : 1];
    Arrays.setAll(matrices, k -> new HessianSample(scaling));
    gradient = new double[scaling.size + 1];
    largestSparse = new double[scaling.size + 1];
  }

  InformationSums merge(InformationSums later) {
    Arrays.setAll(matrices, k -> matrices[k].merge(later.matrices[k]));
    Doubles.add(gradient, 1, later.gradient);
    Arrays.setAll(largestSparse, j -> Math.max(largestSparse[j], later.largestSparse[j]));
    pearson += later.pearson;
    return this;
  }

  /** The sum of curvature * zz', in the solver's coordinates, as a new matrix. */
  public double[][] information(FeatureScaling scaling) {
    return matrices[0].ofDrawnRows(scaling);
  }

  /** For a robust pass: the sum over the draws of slope^2 * zz', likewise. */
  public double[][] meat(FeatureScaling scaling) {
    return matrices[1].ofDrawnRows(scaling);
  }

  /** For a robust pass: the slopes' observed variance over the one that the loss implies. */
  public double meatOverInformation() {
    return matrices[1].drawnCurvature() / matrices[0].drawnCurvature();
  }

  /** In the solver's coordinates. */
  public double[] gradient(FeatureScaling scaling) {
    return scaling.oneGradient(gradient, 1);
  }

  /** The largest size of a cell of the sparse column at this position. */
  public double largestSparse(int position) {
    return largestSparse[position];
  }

  /** Pearson's chi-square: the sum of weight * (label - mean)^2 / the loss's variance. */
  public double pearson() {
    return pearson;
  }

  /** By group; empty unless the pass evaluated a model. */
  public List<GroupTotals> totals() {
    return List.of(totals);
  }
}
