package io.ipds.problems.learning.pass;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Eigen;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.solver.inner.Hessian;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Puts the sums of a {@link HessianSample} into the solver's coordinates. */
record HessianAssembly(
    HessianSample sample, FeatureScaling scaling, HessianSample.Penalty penalty) {
  private int[] head() {
    return scaling.hessianPattern().head;
  }

  /** One of the sample's triangles as a full matrix, centred and scaled. */
  static double[][] block(FeatureScaling scaling, double[][] triangle, double factor) {
    double[][] lower = new HatBasis(scaling).onHead(triangle);
    int[] head = scaling.hessianPattern().head;
    double[] centre =
        Doubles.of(head.length, a -> head[a] < scaling.firstSparse ? 0 : scaling.centre[head[a]]);
    double[][] block = new double[head.length][head.length];
    for (int a = 0; a < head.length; a++) {
      for (int b = 0; b <= a; b++) {
        double centred =
            lower[a][b]
                - centre[a] * lower[b][0]
                - centre[b] * lower[a][0]
                + centre[a] * centre[b] * lower[0][0];
        block[a][b] = factor * centred * scaling.scale[head[a]] * scaling.scale[head[b]];
        block[b][a] = block[a][b];
      }
    }
    return block;
  }

  /** What the drawn rows lack of a level's or a sparse column's exact diagonal. */
  private double missed(int a) {
    int j = head()[a];
    return j > scaling.means.length
        ? Math.max(0, 0.7 * sample.exact[j] - sample.triangles[0][a][a])
            * Math.pow(scaling.scale[j], 2)
        : 0;
  }

  /** The data's part of the diagonal, from all rows. */
  private double diagonal(int j) {
    double total = sample.exact[0];
    if (j == 0) {
      return total;
    }
    double sum =
        j <= scaling.means.length
            ? total * (scaling.spread[j] + Math.pow(scaling.means[j - 1] - scaling.centre[j], 2))
            : sample.exact[j] + total * scaling.centre[j] * scaling.centre[j];
    return sum * scaling.scale[j] * scaling.scale[j];
  }

  private double ridge(int j) {
    return j % scaling.size == 0 ? penalty.ofIntercept() : penalty.l2();
  }

  /** Takes off what eliminating the threshold does, from a matrix on these coordinates. */
  private void eliminateThreshold(double[][] matrix, int[] coordinates) {
    double[] held =
        scaling.gradient(
            sample.pull, sample.stiffness > 0 ? Math.sqrt((1 - 1e-14) / sample.stiffness) : 0);
    for (int a = 0; a < matrix.length; a++) {
      for (int b = 0; b < matrix.length && sample.stiffness > 0; b++) {
        matrix[a][b] -= held[coordinates[a]] * held[coordinates[b]];
      }
      matrix[a][a] = Math.max(0, matrix[a][a]);
    }
  }

  /** With the data's part times a factor. */
  Hessian ofOneScore(double factor) {
    double[][] block = block(scaling, sample.triangles[0], factor);
    eliminateThreshold(block, head());
    for (int a = 0; a < block.length; a++) {
      block[a][a] += factor * missed(a) + ridge(head()[a]);
    }
    return new Hessian(
        head(), block, Doubles.of(scaling.size, j -> ridge(j) + factor * diagonal(j)));
  }

  /**
   * The rows' mean curvature in their scores, for each unit of the size by which they were drawn.
   */
  private double[] classMatrix() {
    int classes = scaling.scores();
    double[] matrix = new double[classes * classes];
    double drawn = sample.triangles[0][0][0];
    for (int k = 0, pair = 0; k < classes; k++) {
      for (int l = 0; l < k; l++, pair++) {
        double weight = drawn > 0 ? sample.pairWeights[pair] / drawn : 0;
        matrix[k * classes + k] += weight;
        matrix[l * classes + l] += weight;
        matrix[k * classes + l] -= weight;
        matrix[l * classes + k] -= weight;
      }
    }
    return matrix;
  }

  /** The dense matrix of all classes' coordinates. */
  Hessian ofClasses() {
    int size = scaling.size;
    int classes = scaling.scores();
    double[][] matrix = new double[scaling.dimension()][scaling.dimension()];
    for (int k = 0, pair = 0; k < classes; k++) {
      for (int l = 0; l < k; l++) {
        double[][] block = block(scaling, sample.triangles[++pair], 1);
        for (int a = 0; a < size; a++) {
          for (int b = 0; b < size; b++) {
            matrix[k * size + a][k * size + b] += block[a][b];
            matrix[l * size + a][l * size + b] += block[a][b];
            matrix[k * size + a][l * size + b] -= block[a][b];
            matrix[l * size + a][k * size + b] -= block[a][b];
          }
        }
      }
    }
    eliminateThreshold(matrix, IntStream.range(0, matrix.length).toArray());
    double[] mean = classMatrix();
    for (int j = 0; j < matrix.length; j++) {
      for (int l = 0; l < classes; l++) {
        matrix[j][l * size + j % size] += mean[j / size * classes + l] * missed(j % size);
      }
      matrix[j][j] += ridge(j);
    }
    return Hessian.dense(matrix);
  }

  /**
   * For too many coordinates: the Kronecker product of a matrix of the classes and one of the
   * features, as if the rows' probabilities did not depend on their features. It cannot be solved
   * with some coordinates held, so there it is only a diagonal.
   */
  Hessian ofManyClasses() {
    int classes = scaling.scores();
    double[] mean = classMatrix();
    double[] diagonal =
        Doubles.of(
            scaling.dimension(),
            j -> ridge(j) + mean[j / scaling.size * (classes + 1)] * diagonal(j % scaling.size));
    if (penalty.holdsCoordinates() || !Doubles.finite(mean)) {
      return Hessian.diagonal(diagonal);
    }
    // Eigenvalues within a factor of two of one another share a factorisation.
    Eigen eigen = Eigen.of(mean, classes);
    double typical = Math.max(1e-100, eigen.values()[classes / 2]);
    Map<Double, Hessian> byFactor = new HashMap<>();
    List<Hessian> blocks =
        Arrays.stream(eigen.values())
            .map(
                value ->
                    value > 1e-9 * typical
                        ? typical * Math.pow(2, Math.rint(Math.log(value / typical) / Math.log(2)))
                        : 0)
            .mapToObj(factor -> byFactor.computeIfAbsent(factor, this::ofOneScore))
            .toList();
    return Hessian.rotated(eigen.vectors(), blocks, diagonal);
  }
}
