package io.ipds.problems.learning.pass;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Gram;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.util.Arrays;

/**
 * Draws one task's rows into a {@link HessianSample}. The draw is systematic, so it needs no random
 * numbers.
 */
final class HessianDrawer {
  private final HessianSample sample;
  private final HessianSample.Chances chances;
  private final Scorer scorer;
  private final HatBasis basis;

  /** One for each of the sample's triangles. */
  private final Gram[] grams;

  /**
   * The current row: its intercept and numeric columns, and the places and values of its other
   * entries in the head.
   */
  private final double[] dense;

  private final int[] places;
  private final double[] entries;
  private int entryCount;

  private double owed = 0.5;

  /** For each row of the last draw, one over its chance if it was drawn, and else 0. */
  private final double[] drawn = new double[Block.MAX_ROWS];

  /** The part of each row's curvature that comes of its multiplier's moving. */
  private final double[] ofMultiplier = new double[Block.MAX_ROWS];

  private final double[] probabilities;
  private final double[] derivatives;

  HessianDrawer(
      HessianSample sample, FeatureScaling scaling, HessianSample.Chances chances, Scorer scorer) {
    this.sample = sample;
    this.chances = chances;
    this.scorer = scorer;
    int head = scaling.hessianPattern().head.length;
    basis = new HatBasis(scaling);
    dense = new double[basis.dense.length];
    grams =
        Arrays.stream(sample.triangles)
            .map(lower -> new Gram(lower, dense.length))
            .toArray(Gram[]::new);
    places = new int[head];
    entries = new double[head];
    probabilities = new double[scaling.scores()];
    derivatives = new double[scaling.scores()];
  }

  void draw(BlockMatrix matrix, double[] curvature, int from, int to) {
    float[] leverage = matrix.leverage();
    double total = 0;
    for (int i = from; i < to; i++) {
      double importance = curvature[i] * leverage[i];
      double chance = chances.of(importance);
      total += Math.min(importance, 4 / chances.rate());
      owed += chance < 1 ? chance : 0;
      drawn[i] = chance >= 1 || owed >= 1 ? 1 / chance : 0;
      owed -= owed >= 1 ? 1 : 0;
      if (drawn[i] > 0) {
        enter(matrix, i);
        add(0, curvature[i] * drawn[i]);
        if (scorer instanceof ClassScorer classes) {
          addPairs(
              classes,
              i,
              Math.max(0, curvature[i] - ofMultiplier[i]) * drawn[i],
              ofMultiplier[i] * drawn[i]);
        }
      }
    }
    sample.importance += total;
    sample.exact[0] += Kernels.sum(curvature, from, to);
    matrix.scatter(curvature, from, to, sample.exact, 0, true);
  }

  /**
   * Adds to each curvature what comes of its multiplier's moving, and draws. The curvatures are
   * overwritten.
   */
  void drawWithThreshold(
      BlockMatrix matrix, double[] curvature, double factor, double[] stiffness, int from, int to) {
    double[] slope = scorer.rows().slope;
    double[] weight = matrix.block.weights();
    for (int i = from; i < to; i++) {
      ofMultiplier[i] = factor * weight[i] * stiffness[i] * slope[i] * slope[i];
      curvature[i] += ofMultiplier[i];
    }
    draw(matrix, curvature, from, to);
    for (int i = from; i < to; i++) {
      double own = factor * weight[i] * stiffness[i];
      double pull = own * slope[i];
      // A margin's own curvature is not all of a row's, so the whole stiffness is sampled there.
      double sampled = scorer instanceof ClassScorer ? own : (pull / curvature[i]) * pull;
      sample.stiffness += own + (curvature[i] > 0 ? (drawn[i] - 1) * sampled : 0);
      curvature[i] = pull * drawn[i];
      ofMultiplier[i] = 0;
    }
    scorer.gather(matrix, curvature, from, to, new double[][] {sample.pull}, 1);
  }

  /**
   * A row's curvature in its scores has rows that sum to 0. So it is a sum over the pairs of
   * classes of a weight times (e_k - e_l)(e_k - e_l)'.
   */
  private void addPairs(ClassScorer classes, int i, double ofLoss, double ofMargin) {
    classes.describe(i, probabilities, derivatives);
    double factor = ofLoss > 0 ? ofLoss / classes.rows().curvature[i] : 0;
    for (int k = 0, pair = 0; k < probabilities.length; k++) {
      for (int l = 0; l < k; l++, pair++) {
        double weight =
            factor * probabilities[k] * probabilities[l]
                - ofMargin * derivatives[k] * derivatives[l];
        sample.pairWeights[pair] += weight;
        if (grams.length > 1) {
          add(1 + pair, weight);
        }
      }
    }
  }

  private void add(int triangle, double weight) {
    double[][] lower = sample.triangles[triangle];
    grams[triangle].add(weight, dense);
    for (int a = 0; a < entryCount; a++) {
      double scaled = weight * entries[a];
      Doubles.add(lower[places[a]], scaled, dense);
      for (int b = 0; b <= a; b++) {
        lower[Math.max(places[a], places[b])][Math.min(places[a], places[b])] +=
            scaled * entries[b];
      }
    }
  }

  private void enter(BlockMatrix matrix, int i) {
    if (matrix.residualSizes.length > 0) {
      sample.residualSize = Math.max(sample.residualSize, matrix.residualSizes[i]);
    }
    dense[0] = 1;
    for (int j = 1; j < dense.length; j++) {
      dense[j] = matrix.entry(basis.dense[j] - 1, i);
    }
    entryCount = 0;
    for (int c = 0; basis.hasHats() && c < matrix.curves.size(); c++) {
      BlockMatrix.Curve curve = matrix.curves.get(c);
      int piece = curve.pieces().of(i);
      double fraction = curve.pieces().fraction(i);
      int end = basis.place[1 + curve.first() + piece];
      keep(piece > 0 && fraction < 1 ? end - 1 : -1, 1 - fraction);
      keep(fraction > 0 ? end : -1, fraction);
    }
    int[] place = matrix.scaling.hessianPattern().place;
    for (int j = 0; j < matrix.levelCoordinate.length; j++) {
      keep(place[matrix.levelCoordinate[j][matrix.block.text[j].code(i)]], 1);
    }
    Block.Sparse sparse = matrix.block.sparse;
    if (sparse.value.length > 0) {
      for (int at = sparse.start[i]; at < sparse.start[i + 1]; at++) {
        keep(place[matrix.entryCoordinate[at]], sparse.value[at]);
      }
    }
  }

  private void keep(int place, double value) {
    if (place >= 0) {
      places[entryCount] = place;
      entries[entryCount++] = value;
    }
  }

  void finish() {
    Arrays.stream(grams).forEach(Gram::flush);
  }
}
