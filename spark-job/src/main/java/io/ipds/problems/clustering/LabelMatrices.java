package io.ipds.problems.clustering;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Eigen;
import io.ipds.linalg.Kernels;
import java.util.Arrays;

/**
 * The semidefinite matrices with unit diagonal whose rows sum to at most {@code balance} in size.
 * With a balance of 0 they all annul the vector of ones, and are handled in its complement.
 */
record LabelMatrices(int size, double balance) {
  static final double MAX_DEFECT = 1e-9;

  boolean isCentred() {
    return balance == 0;
  }

  /** The member whose rows sum to 0, and which favours no clustering. */
  double[] neutral() {
    return Doubles.of(size * size, at -> at % (size + 1) == 0 ? 1 : -1.0 / (size - 1));
  }

  double[] rowSums(double[] matrix) {
    return Doubles.of(size, i -> Kernels.sum(matrix, i * size, (i + 1) * size));
  }

  /** JAJ, where J projects away from the vector of ones. */
  double[] centred(double[] matrix) {
    double[] means = Doubles.times(1.0 / size, rowSums(matrix));
    double mean = Doubles.sum(means) / size;
    return Doubles.of(matrix.length, at -> matrix[at] - means[at / size] - means[at % size] + mean);
  }

  /** A member near a semidefinite matrix that almost is one. */
  double[] repaired(double[] matrix) {
    if (isCentred()) {
      // The eigenvectors' rounding, times huge eigenvalues, can leave the rows far from summing to
      // 0.
      double[] member = size <= 3 ? neutral() : toppedUp(centred(matrix));
      return Doubles.maxAbs(rowSums(member)) <= 1e-12 * size ? member : neutral();
    }
    double[] diagonal = Doubles.of(size, i -> matrix[i * (size + 1)]);
    double[] scale = Doubles.of(size, i -> diagonal[i] > 1e-12 ? 1 / Math.sqrt(diagonal[i]) : 0);
    double[] unit =
        Doubles.of(
            matrix.length,
            at -> at % (size + 1) == 0 ? 1 : matrix[at] * scale[at / size] * scale[at % size]);
    double worst = Doubles.maxAbs(rowSums(unit));
    return worst <= balance ? unit : Doubles.mix(balance / worst, unit, neutral());
  }

  /** Shrinks the matrix, and fills its diagonal with J diag(d) J, for d that is not negative. */
  private double[] toppedUp(double[] matrix) {
    double[] diagonal = Doubles.of(size, i -> matrix[i * (size + 1)]);
    double max = Doubles.maxAbs(diagonal);
    double shrink = 1 / Math.max(1e-12, 2 * max - Arrays.stream(diagonal).min().orElseThrow());
    double[] lack = Doubles.of(size, i -> 1 - shrink * diagonal[i]);
    double shared = Doubles.sum(lack) / (size * (size - 1.0));
    double[] filler =
        centred(
            Doubles.of(
                matrix.length,
                at -> at % (size + 1) == 0 ? (lack[at / size] - shared) / (1 - 2.0 / size) : 0));
    return Doubles.plus(filler, shrink, matrix);
  }

  /** Whether the matrix is a member, to within rounding. */
  boolean contains(double[] matrix) {
    return defect(matrix) <= MAX_DEFECT;
  }

  /**
   * How far the matrix is from being a member: the most by which an entry, a row's mean or an
   * eigenvalue over the size is wrong.
   */
  double defect(double[] matrix) {
    if (matrix.length != size * size || !Doubles.finite(matrix)) {
      return Double.POSITIVE_INFINITY;
    }
    double entries =
        Doubles.maxAbs(
            Doubles.of(
                matrix.length,
                at ->
                    matrix[at]
                        - (at % (size + 1) == 0 ? 1 : matrix[at % size * size + at / size])));
    double sums = Doubles.maxAbs(rowSums(matrix)) - balance;
    return Math.max(entries, Math.max(sums, -Eigen.of(matrix, size).values()[0]) / size);
  }
}
