package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Gram;
import io.ipds.linalg.Kernels;
import io.ipds.solver.inner.Hessian;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * A Hessian built during a pass from rows drawn by curvature times leverage, so that rare levels
 * and outliers are not missed. The diagonal of levels and sparse columns is exact: outside the
 * {@link HessianPattern head} it is the whole estimate, and inside it makes up for what the sample
 * missed.
 */
public final class HessianSample implements Serializable {
  private static final long serialVersionUID = 1;
  private final double[][] lower;
  private final double[] exact;

  /**
   * The sum over all rows of curvature times leverage, from which the next rate is set. A row that
   * is sure to be drawn counts only as a few.
   */
  private double importance;

  /**
   * Where row multipliers move with the losses, a threshold holds their mean at 1. These are its
   * second derivatives: minus the pull with x, and the stiffness with itself. Eliminating it takes
   * pull pull' / stiffness off the Hessian. They come from the same rows as the rest, so that it
   * stays definite.
   */
  private final double[] pull;

  private double stiffness;

  HessianSample(FeatureScaling scaling) {
    lower = Gram.triangle(scaling.hessianPattern().head.length);
    exact = new double[scaling.size + 1];
    pull = new double[scaling.size + 1];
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

  public double stiffness() {
    return stiffness;
  }

  /** In the solver's coordinates. */
  public double[] pull(FeatureScaling scaling) {
    return scaling.gradient(pull, 1);
  }

  /** Multiplies the estimate, in place. */
  public void scale(double factor) {
    Stream.concat(Arrays.stream(lower), Stream.of(exact, pull))
        .forEach(sums -> Arrays.setAll(sums, j -> factor * sums[j]));
    stiffness *= factor;
    importance *= factor;
  }

  /** Draws rows into a sample. The draw is systematic, so it needs no random numbers. */
  static final class Drawer {
    private final HessianSample sample;
    private final Chances chances;
    private final Gram gram;
    private final double[] dense;
    private final int[] places;
    private final double[] entries;
    private double owed = 0.5;

    /** For each row of the last draw, one over its chance if it was drawn, and else 0. */
    private final double[] drawn = new double[Block.MAX_ROWS];

    private final double[] scratch;

    Drawer(HessianSample sample, FeatureScaling scaling, Chances chances) {
      this.sample = sample;
      this.chances = chances;
      dense = new double[Math.min(scaling.hessianPattern().head.length, 1 + scaling.means.length)];
      gram = new Gram(sample.lower, dense.length);
      scratch = new double[scaling.means.length];
      places = new int[scaling.hessianPattern().head.length];
      entries = new double[scaling.hessianPattern().head.length];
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
          add(matrix, i, curvature[i] * drawn[i]);
        }
      }
      sample.importance += total;
      sample.exact[0] += Kernels.sum(curvature, from, to);
      matrix.scatter(curvature, from, to, sample.exact, true);
    }

    /**
     * Adds to each curvature what comes of its multiplier's moving, and draws. The curvatures are
     * overwritten.
     */
    void drawWithThreshold(
        BlockMatrix matrix,
        double[] curvature,
        double factor,
        double[] stiffness,
        double[] slope,
        int from,
        int to) {
      double[] weight = matrix.block.weights();
      for (int i = from; i < to; i++) {
        curvature[i] += factor * weight[i] * stiffness[i] * slope[i] * slope[i];
      }
      draw(matrix, curvature, from, to);
      for (int i = from; i < to; i++) {
        double own = factor * weight[i] * stiffness[i];
        double pull = own * slope[i];
        sample.stiffness +=
            own + (curvature[i] > 0 ? (drawn[i] - 1) * (pull / curvature[i]) * pull : 0);
        curvature[i] = pull * drawn[i];
      }
      matrix.gather(curvature, from, to, new double[][] {sample.pull}, 1, scratch);
    }

    private void add(BlockMatrix matrix, int i, double weight) {
      dense[0] = 1;
      for (int j = 1; j < dense.length; j++) {
        double[] cells = matrix.cells[j - 1];
        dense[j] = matrix.shift[j - 1] + (cells.length > 0 ? cells[i] : 0);
      }
      gram.add(weight, dense);
      int count = otherEntries(matrix, i);
      for (int a = 0; a < count; a++) {
        double scaled = weight * entries[a];
        Doubles.add(sample.lower[places[a]], scaled, dense);
        for (int b = 0; b <= a; b++) {
          sample.lower[Math.max(places[a], places[b])][Math.min(places[a], places[b])] +=
              scaled * entries[b];
        }
      }
    }

    /** Collects the row's levels and sparse entries that are in the head. */
    private int otherEntries(BlockMatrix matrix, int i) {
      int count = 0;
      for (int j = 0; j < matrix.levelCoordinate.length; j++) {
        int place =
            matrix.scaling.hessianPattern()
                .place[matrix.levelCoordinate[j][matrix.block.text[j].codes[i]]];
        if (place >= 0) {
          places[count] = place;
          entries[count++] = 1;
        }
      }
      Block.Sparse sparse = matrix.block.sparse;
      if (sparse.value.length == 0) {
        return count;
      }
      for (int at = sparse.start[i]; at < sparse.start[i + 1]; at++) {
        int place = matrix.scaling.hessianPattern().place[matrix.entryCoordinate[at]];
        if (place >= 0) {
          places[count] = place;
          entries[count++] = sparse.value[at];
        }
      }
      return count;
    }

    void finish() {
      gram.flush();
    }
  }

  HessianSample merge(HessianSample other) {
    for (int a = 0; a < lower.length; a++) {
      Doubles.add(lower[a], 1, other.lower[a]);
    }
    Doubles.add(exact, 1, other.exact);
    Doubles.add(pull, 1, other.pull);
    stiffness += other.stiffness;
    importance += other.importance;
    return this;
  }

  /** The estimate in the solver's coordinates, with the penalty's l2 on its diagonal. */
  public Hessian finish(FeatureScaling scaling, double l2) {
    int[] head = scaling.hessianPattern().head;
    double[] centre =
        Doubles.of(head.length, a -> head[a] < scaling.firstSparse ? 0 : scaling.centre[head[a]]);
    double[] held = scaling.gradient(pull, stiffness > 0 ? Math.sqrt((1 - 1e-14) / stiffness) : 0);
    double[][] block = new double[head.length][head.length];
    for (int a = 0; a < head.length; a++) {
      for (int b = 0; b <= a; b++) {
        double centred =
            lower[a][b]
                - centre[a] * lower[b][0]
                - centre[b] * lower[a][0]
                + centre[a] * centre[b] * lower[0][0];
        block[a][b] =
            centred * scaling.scale[head[a]] * scaling.scale[head[b]]
                - held[head[a]] * held[head[b]];
        block[b][a] = block[a][b];
      }
      double missed =
          head[a] > scaling.means.length ? Math.max(0, 0.7 * exact[head[a]] - lower[a][a]) : 0;
      block[a][a] = Math.max(0, block[a][a]) + missed * Math.pow(scaling.scale[head[a]], 2) + l2;
    }
    double[] diagonal = new double[scaling.size];
    for (int j = 1; j < scaling.size; j++) {
      double sum =
          j <= scaling.means.length
              ? exact[0]
                  * (scaling.spread[j] + Math.pow(scaling.means[j - 1] - scaling.centre[j], 2))
              : exact[j] + exact[0] * scaling.centre[j] * scaling.centre[j];
      diagonal[j] = l2 + sum * scaling.scale[j] * scaling.scale[j];
    }
    return new Hessian(head, block, diagonal);
  }
}
