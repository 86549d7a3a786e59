package io.ipds.problems.learning.pass;

import io.ipds.linalg.Kernels;
import io.ipds.linalg.Netlib;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.TangentSizes;
import java.util.Arrays;
import java.util.stream.IntStream;

/** For a loss with a score for each class. */
final class ClassScorer implements Scorer {
  /**
   * Rows are taken this many at a time, so that their columns stay in the processor's cache for all
   * classes.
   */
  private static final int TILE = 256;

  private final Pass pass;
  private final FeatureScaling scaling;
  private final int classes;
  private final int numeric;
  private final RowBuffers rows = new RowBuffers();
  private final double[][] coefficients;

  /**
   * By class and row: the score, and the margin's derivative in it. That is 1 for the row's own
   * class.
   */
  private final double[][] scores;

  private final double[][] direction;

  /**
   * By row: its class, its margin with the sum that gave it, and its class's lead over the lowest.
   */
  private int[] own = new int[0];

  private final double[] top = new double[Block.MAX_ROWS];
  private final double[] sum = new double[Block.MAX_ROWS];
  private final double[] lead = new double[Block.MAX_ROWS];

  /**
   * By column: a tile's intercept and numeric columns, its rows' weights for each class, and their
   * product.
   */
  private final double[] tile;

  private final double[] tileWeights;
  private final double[] product;
  private final double[] rowWeight = new double[Block.MAX_ROWS];
  private final double[] scratch;

  ClassScorer(Pass pass) {
    this.pass = pass;
    scaling = pass.layout().get().scaling();
    classes = scaling.scores();
    numeric = scaling.means.length;
    int length = scaling.size + 1;
    coefficients =
        IntStream.range(0, classes)
            .mapToObj(k -> Arrays.copyOfRange(pass.coefficients(), k * length, (k + 1) * length))
            .toArray(double[][]::new);
    scores = new double[classes][0];
    direction = new double[classes][0];
    tile = new double[TILE * (1 + numeric)];
    tileWeights = new double[TILE * classes];
    product = new double[(1 + numeric) * classes];
    scratch = new double[numeric];
  }

  @Override
  public RowBuffers rows() {
    return rows;
  }

  private void enter(BlockMatrix matrix) {
    own = matrix.classNumbers;
    if (scores[0].length < own.length) {
      Arrays.setAll(scores, k -> new double[own.length]);
      Arrays.setAll(direction, k -> new double[own.length]);
    }
  }

  @Override
  public void read(BlockMatrix matrix, int from, int to) {
    enter(matrix);
    for (int first = from; first < to; first += 2 * TILE) {
      for (int k = 0; k < classes; k++) {
        matrix.score(coefficients[k], first, Math.min(to, first + 2 * TILE), scores[k], scratch);
      }
    }
    evaluate(matrix, from, to);
  }

  private void evaluate(BlockMatrix matrix, int from, int to) {
    Arrays.fill(top, from, to, Double.NEGATIVE_INFINITY);
    Arrays.fill(sum, from, to, 0);
    Arrays.fill(lead, from, to, 0);
    for (int i = from; i < to; i++) {
      // The row's own score waits here, and leaves the sum over the others.
      rows.score[i] = scores[own[i]][i];
      scores[own[i]][i] = Double.NEGATIVE_INFINITY;
    }
    for (double[] score : scores) {
      for (int i = from; i < to; i++) {
        top[i] = Math.max(top[i], score[i]);
      }
    }
    for (int k = 0; k < classes; k++) {
      for (int i = from; i < to; i++) {
        direction[k][i] = own[i] == k ? 0 : Math.exp(scores[k][i] - top[i]);
        sum[i] += direction[k][i];
      }
    }
    for (int i = from; i < to; i++) {
      scores[own[i]][i] = rows.score[i];
      rows.score[i] = rows.score[i] - top[i] - Math.log(sum[i]);
      sum[i] = -1 / sum[i];
      top[i] = scores[own[i]][i];
    }
    for (int k = 0; k < classes; k++) {
      Kernels.multiply(direction[k], sum, from, to, direction[k]);
      for (int i = from; i < to; i++) {
        lead[i] = Math.max(lead[i], top[i] - scores[k][i]);
      }
    }
    for (int i = from; i < to; i++) {
      direction[own[i]][i] = 1;
    }
    rows.evaluate(pass.loss(), matrix, from, to);
  }

  /**
   * Replaces each row's curvature in its margin by a size of its curvature in all scores, in which
   * rare classes count for more.
   */
  void sizeCurvatures(int from, int to) {
    Arrays.fill(rows.curvature, from, to, 0);
    for (int k = 0; k < classes; k++) {
      double factor = 1 / (classes * scaling.classShares[k]);
      for (int i = from; i < to; i++) {
        double away = -rows.slope[i] * Math.abs(direction[k][i]);
        rows.curvature[i] += factor * away * Math.max(1 - away, 1e-16);
      }
    }
  }

  /** Writes the probability of each class for row i, and its margin's derivatives. */
  void describe(int i, double[] probabilities, double[] derivatives) {
    for (int k = 0; k < classes; k++) {
      derivatives[k] = direction[k][i];
      probabilities[k] = rows.slope[i] * direction[k][i];
    }
    probabilities[own[i]] = Math.max(1 + rows.slope[i], 1e-16);
  }

  @Override
  public double[] storedScores(int count) {
    return Arrays.stream(scores).flatMapToDouble(score -> Arrays.stream(score, 0, count)).toArray();
  }

  @Override
  public void readStored(BlockMatrix matrix, double[] from, double length, double[] to) {
    enter(matrix);
    for (int k = 0, at = 0; k < classes; k++) {
      for (int i = 0; i < own.length; i++, at++) {
        scores[k][i] = from[at] + length * (to[at] - from[at]);
      }
    }
    evaluate(matrix, 0, own.length);
  }

  @Override
  public double change(int i, double[] stored) {
    double ofMargin = 0;
    for (int k = 0; k < classes; k++) {
      ofMargin += direction[k][i] * (stored[k * own.length + i] - scores[k][i]);
    }
    return rows.slope[i] * ofMargin;
  }

  @Override
  public void gather(
      BlockMatrix matrix, double[] weight, int from, int to, double[][] targets, int count) {
    if (scaling.sumsHats()) {
      gatherByClass(matrix, weight, from, to, targets, count);
      return;
    }
    for (int first = from; first < to; first += TILE) {
      int n = Math.min(TILE, to - first);
      matrix.copyNumeric(first, n, tile);
      for (int k = 0; k < classes; k++) {
        Kernels.multiply(weight, direction[k], first, first + n, rowWeight);
        System.arraycopy(rowWeight, first, tileWeights, k * n, n);
        for (int t = 0; t < count; t++) {
          matrix.scatter(rowWeight, first, first + n, targets[t], k * (scaling.size + 1), false);
        }
      }
      Netlib.blas()
          .dgemm(
              "T",
              "N",
              1 + numeric,
              classes,
              n,
              1,
              tile,
              n,
              tileWeights,
              n,
              first == from ? 0 : 1,
              product,
              1 + numeric);
    }
    for (int t = 0; t < count; t++) {
      for (int k = 0; k < classes; k++) {
        for (int j = 0; j <= numeric; j++) {
          targets[t][k * (scaling.size + 1) + j] += product[k * (1 + numeric) + j];
        }
      }
    }
  }

  /** For curves of many pieces, which a tile would spell out one by one. */
  private void gatherByClass(
      BlockMatrix matrix, double[] weight, int from, int to, double[][] targets, int count) {
    for (int k = 0; k < classes; k++) {
      double[] sums = new double[scaling.size + 1];
      Kernels.multiply(weight, direction[k], from, to, rowWeight);
      matrix.gather(rowWeight, from, to, new double[][] {sums}, 1, scratch);
      for (int t = 0; t < count; t++) {
        for (int j = 0; j < sums.length; j++) {
          targets[t][k * sums.length + j] += sums[j];
        }
      }
    }
  }

  @Override
  public TangentSizes tangents(double[] weight, double[] q, int from, int to) {
    TangentSizes sums = rows.tangents(weight, q, from, to, classes);
    for (int i = from; i < to; i++) {
      sums.squaredMultipliers += weight[i] * q[i] * q[i];
      sums.lead += weight[i] * q[i] * lead[i];
    }
    for (int k = 0; k < classes; k++) {
      double sizes = 0;
      for (int i = from; i < to; i++) {
        sizes += weight[i] * q[i] * Math.abs(rows.slope[i] * direction[k][i]);
      }
      sums.absoluteSlopes[k] = sizes;
    }
    return sums;
  }
}
