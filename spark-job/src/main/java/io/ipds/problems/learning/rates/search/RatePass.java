package io.ipds.problems.learning.rates.search;

import io.ipds.engine.Task;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassReader;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.stream.IntStream;

/**
 * A {@link Pass} that also counts a classifier's decisions at every threshold, and smooths them: a
 * row with the score s is selected to the degree sigmoid(s / width).
 *
 * <p>Where a cost is a column, the objective's two cells weigh each row by its cost over the cell's
 * mean cost as well. So each keeps its total weight, and its misclassified weight times that mean
 * is the cost of its mistakes.
 *
 * @param pass for the convex constraints and the Hessian. It must read whole blocks
 * @param widths by group; 0 if it is not counted. A row takes the widest of its groups'
 * @param withMeans whether to sum the features themselves
 */
record RatePass(Pass pass, double[] widths, Curvature curvature, boolean withMeans)
    implements Task<Block, RateSums> {
  /**
   * What a unit of a row's weight adds to the Hessian: its cost, times the sigmoid's slope over the
   * width, plus a ridge. The sigmoid bends no more than that, so a step in this norm is a safe one.
   *
   * @param costs of selecting it, by {@link RateCell#number}. A row's is the sum over its cells
   * @param leastCost stands in for costs that cancel
   * @param bend the share of the sigmoid's greatest bend that is taken
   * @param pricedShare that of the {@link PricedFit}. If it is 0, that fit's sums are not made
   */
  record Curvature(double[] costs, double leastCost, double bend, double ridge, double pricedShare)
      implements Serializable {}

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

    /**
     * The share of its bend that the sigmoid would give up to the priced fit, if that stood alone.
     */
    private static final double YIELDED_BEND = 0.8;

    private final RatePass task;
    private final PassReader convex;
    private final RateSums sums;
    private final double[] rowWeight = new double[Block.MAX_ROWS];
    private final double[] curvature = new double[Block.MAX_ROWS];
    private final double[] degrees = new double[Block.MAX_ROWS];

    /** What selecting a unit of the row's weight adds to the Lagrangian. */
    private final double[] rowCost = new double[Block.MAX_ROWS];

    /** The row's weight in the objective's cell, where a cost is a column. */
    private final double[] costWeight = new double[Block.MAX_ROWS];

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
      Block block = matrix.block;
      boolean positive = block.label[from] > 0;
      int[] counted = Arrays.stream(groups).filter(group -> task.widths()[group] > 0).toArray();
      double width =
          Arrays.stream(counted)
              .mapToDouble(group -> task.widths()[group])
              .reduce(Double.MIN_NORMAL, Math::max);
      int[] cells = Arrays.stream(counted).map(group -> RateCell.number(group, positive)).toArray();
      boolean isOfObjective = counted.length > 0 && counted[0] == 0;
      boolean hasCosts = isOfObjective && block.cost.length > 0;
      Span span = new Span(matrix, from, to, width);
      int[] byWeight = Arrays.copyOfRange(cells, hasCosts ? 1 : 0, cells.length);
      double[] costs = task.curvature().costs();
      double cost = Arrays.stream(byWeight).mapToDouble(cell -> costs[cell]).reduce(0, Double::sum);
      double[] weight = block.weights();
      if (!hasCosts) {
        Arrays.fill(rowCost, from, to, cost);
      } else {
        double mean = task.pass().layout().get().groups().meanCost(0, positive);
        for (int i = from; i < to; i++) {
          double relative = mean > 0 ? block.cost[i] / mean : 1;
          costWeight[i] = weight[i] * relative;
          rowCost[i] = cost + relative * costs[cells[0]];
        }
      }
      smooth(span);
      if (task.curvature().pricedShare() > 0) {
        addPricedFit(span);
      }
      addTo(byWeight, weight, span);
      if (hasCosts) {
        addTo(new int[] {cells[0]}, costWeight, span);
      }
      for (int i = from; i < to && isOfObjective; i++) {
        sums.misclassified += (bins[i] >= ScoreBins.ZERO) == positive ? 0 : weight[i];
      }
    }

    /** Adjacent rows that are smoothed alike. */
    private record Span(BlockMatrix matrix, int from, int to, double width) {}

    private void addTo(int[] cells, double[] weight, Span span) {
      double smoothed = 0;
      for (int i = span.from(); i < span.to(); i++) {
        smoothed += weight[i] * degrees[i];
        rowWeight[i] = weight[i] * degrees[i] * (1 - degrees[i]) / span.width();
      }
      double[][] targets = new double[cells.length][];
      for (int k = 0; k < cells.length; k++) {
        RateCell cell = sums.cell(cells[k]);
        cell.rows += span.to() - span.from();
        cell.smoothed += smoothed;
        for (int i = span.from(); i < span.to(); i++) {
          cell.histogram[bins[i]] += weight[i];
        }
        targets[k] = cell.gradient;
      }
      span.matrix().gather(rowWeight, span.from(), span.to(), targets, targets.length, scratch);
    }

    private void addPricedFit(Span span) {
      double[] score = convex.scores();
      double[] weight = span.matrix().block.weights();
      for (int i = span.from(); i < span.to(); i++) {
        double degree = PricedFit.degree(score[i]);
        double smoothedSlope = rowCost[i] * degrees[i] * (1 - degrees[i]) / span.width();
        rowWeight[i] = weight[i] * (PricedFit.slope(rowCost[i], degree) - smoothedSlope);
        sums.squaredPricedSlopes += rowWeight[i] * rowWeight[i];
        curvature[i] +=
            task.curvature().pricedShare() * weight[i] * PricedFit.curvature(rowCost[i], degree);
      }
      span.matrix()
          .gather(
              rowWeight, span.from(), span.to(), new double[][] {sums.pricedSlopes}, 1, scratch);
    }

    /** Fills in the rows' bins, degrees of selection and curvatures. */
    private void smooth(Span span) {
      double[] score = convex.scores();
      double[] weight = span.matrix().block.weights();
      double width = span.width();
      double ridge = task.curvature().ridge();
      double bend = task.curvature().bend() * (1 - YIELDED_BEND * task.curvature().pricedShare());
      double leastCost = task.curvature().leastCost();
      for (int i = span.from(); i < span.to(); i++) {
        double u = score[i] / width;
        degrees[i] = u > SATURATED ? 1 : u < -SATURATED ? 0 : 1 / (1 + Math.exp(-u));
        double slope = weight[i] * degrees[i] * (1 - degrees[i]) / width;
        curvature[i] =
            bend * Math.max(Math.abs(rowCost[i]), leastCost) * slope / width + ridge * weight[i];
        bins[i] = ScoreBins.of(score[i]);
      }
    }
  }
}
