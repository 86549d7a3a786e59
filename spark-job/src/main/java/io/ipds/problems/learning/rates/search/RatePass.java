package io.ipds.problems.learning.rates.search;

import io.ipds.engine.Task;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassReader;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A {@link Pass} that also counts a classifier's decisions at every threshold, and smooths them: a
 * row with the score s is selected to the degree sigmoid(s / width).
 *
 * @param pass for the convex constraints and the Hessian. It must read whole blocks
 * @param widths by group; 0 if it is not counted. A row takes the widest of its groups'
 * @param withMeans whether to sum the features themselves
 */
public record RatePass(Pass pass, double[] widths, Curvature curvature, boolean withMeans)
    implements Task<Block, RateSums> {
  /**
   * What a unit of a row's weight adds to the Hessian: its cost, times the sigmoid's slope over the
   * width, plus a ridge. The sigmoid bends no more than that, so a step in this norm is a safe one.
   *
   * @param costs of selecting it, by {@link RateCell#number}. A row's is the sum over its cells
   * @param leastCost stands in for costs that cancel
   */
  public record Curvature(double[] costs, double leastCost, double ridge) implements Serializable {}

  @Override
  public RateSums run(Iterator<Block> blocks) {
    Reader reader = new Reader(this);
    blocks.forEachRemaining(reader::read);
    reader.convex.finish();
    return reader.sums;
  }

  @Override
  public RateSums merge(RateSums earlier, RateSums later) {
    return earlier.merge(later);
  }

  @Override
  public long carried() {
    return pass.carried() + curvature.costs().length + widths.length;
  }

  @Override
  public long returned() {
    return pass.returned()
        + 2
            * (1 + Arrays.stream(widths).filter(width -> width > 0).count())
            * (pass.coefficients().length + ScoreBins.COUNT);
  }

  private static final class Reader {
    /** Beyond this many widths from 0, the sigmoid is taken to be 0 or 1. */
    private static final double SATURATED = 15;

    private final RatePass task;
    private final PassReader convex;
    private final RateSums sums;
    private final double[] rowWeight = new double[Block.MAX_ROWS];
    private final double[] curvature = new double[Block.MAX_ROWS];
    private final int[] bins = new int[Block.MAX_ROWS];
    private final double[] scratch;

    Reader(RatePass task) {
      this.task = task;
      convex = PassReader.withoutObjective(task.pass());
      FeatureScaling scaling = task.pass().layout().get().scaling();
      sums = new RateSums(convex.sums(), scaling.size);
      scratch = new double[scaling.means.length];
      IntStream.range(0, 2 * task.widths().length)
          .filter(cell -> task.widths()[cell / 2] > 0)
          .forEach(cell -> sums.cells.put(cell, new RateCell(scaling.size)));
    }

    void read(Block block) {
      if (!convex.read(block, PassReader.NONE)) {
        return;
      }
      BlockMatrix matrix = block.matrix(task.pass().layout().get());
      addMoments(matrix);
      for (int s = 0, from = 0; s < matrix.groups.length; s++) {
        for (int to = from; from < block.segments.end[s]; from = to) {
          while (to < block.segments.end[s] && block.label[to] == block.label[from]) {
            to++;
          }
          count(matrix, matrix.groups[s], from, to);
        }
      }
      sums.curvature += Kernels.sum(curvature, 0, block.rows);
      convex.addToHessian(matrix, curvature);
    }

    private void addMoments(BlockMatrix matrix) {
      int rows = matrix.block.rows;
      double[] weight = matrix.block.weights();
      Kernels.multiply(weight, convex.scores(), 0, rows, rowWeight);
      sums.weight += Kernels.sum(weight, 0, rows);
      sums.scores += Kernels.sum(rowWeight, 0, rows);
      sums.squaredScores += Kernels.dot(rowWeight, convex.scores(), 0, rows);
      matrix.gather(rowWeight, 0, rows, new double[][] {sums.scoredFeatures}, 1, scratch);
      if (task.withMeans()) {
        matrix.gather(weight, 0, rows, new double[][] {sums.features}, 1, scratch);
      }
    }

    /** Adds adjacent rows that have the same groups and label to their cells. */
    private void count(BlockMatrix matrix, int[] groups, int from, int to) {
      List<RateCell> cells = new ArrayList<>();
      double cost = 0;
      double width = Double.MIN_NORMAL;
      for (int group : groups) {
        int cell = RateCell.number(group, matrix.block.label[from] > 0);
        if (task.widths()[group] > 0) {
          cells.add(sums.cell(cell));
          cost += task.curvature().costs()[cell];
          width = Math.max(width, task.widths()[group]);
        }
      }
      double[] weight = matrix.block.weights();
      double smoothed =
          smooth(weight, width, Math.max(Math.abs(cost), task.curvature().leastCost()), from, to);
      for (RateCell cell : cells) {
        cell.rows += to - from;
        cell.smoothed += smoothed;
        for (int i = from; i < to; i++) {
          cell.histogram[bins[i]] += weight[i];
        }
      }
      double[][] targets = cells.stream().map(cell -> cell.gradient).toArray(double[][]::new);
      matrix.gather(rowWeight, from, to, targets, targets.length, scratch);
    }

    /** Fills in the rows' bins, slopes and curvatures. Returns their smoothed selected weight. */
    private double smooth(double[] weight, double width, double cost, int from, int to) {
      double[] score = convex.scores();
      double ridge = task.curvature().ridge();
      double selected = 0;
      for (int i = from; i < to; i++) {
        double u = score[i] / width;
        double degree = u > SATURATED ? 1 : u < -SATURATED ? 0 : 1 / (1 + Math.exp(-u));
        selected += weight[i] * degree;
        rowWeight[i] = weight[i] * degree * (1 - degree) / width;
        curvature[i] = cost * rowWeight[i] / width + ridge * weight[i];
        bins[i] = ScoreBins.of(score[i]);
      }
      return selected;
    }
  }
}
