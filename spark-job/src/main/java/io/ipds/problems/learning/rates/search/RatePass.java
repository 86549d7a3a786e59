package io.ipds.problems.learning.rates.search;

import io.ipds.engine.Task;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassReader;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.RowBuffers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A {@link Pass} whose objective is the priced fit, and which also counts the decisions. Selecting
 * a row has a cost c. The priced fit gives the row the weight |c|, and the label that is cheaper.
 *
 * @param pass it must keep the objective's gradient, and read whole blocks
 * @param costs by {@link RateCell#number}; a row's is the sum over its cells
 * @param widths by group: the range of scores over which its decisions are smoothed; 0 if it is not
 *     counted
 */
record RatePass(Pass pass, double[] costs, double[] widths) implements Task<Block, RateSums> {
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
    return pass.carried() + costs.length + widths.length;
  }

  @Override
  public long returned() {
    return pass.returned()
        + 2
            * Arrays.stream(widths).filter(width -> width > 0).count()
            * (pass.coefficients().length + ScoreBins.COUNT);
  }

  /** Adjacent rows with the same groups and label. */
  private record Run(int from, int to, List<RateCell> cells, double cost, double width) {}

  private static final class Reader {
    private final RatePass task;
    private final PassReader convex;
    private final RateSums sums;
    private final RowBuffers priced = new RowBuffers();
    private final double[] cheaperLabel = new double[Block.MAX_ROWS];
    private final double[] rowWeight = new double[Block.MAX_ROWS];
    private final double[] fitSlope = new double[Block.MAX_ROWS];
    private final int[] bins = new int[Block.MAX_ROWS];
    private final double[] scratch;

    Reader(RatePass task) {
      this.task = task;
      convex = PassReader.withoutObjective(task.pass());
      sums = new RateSums(convex.sums());
      FeatureScaling scaling = task.pass().layout().get().scaling();
      scratch = new double[scaling.means.length];
      IntStream.range(0, task.costs().length)
          .filter(cell -> task.widths()[cell / 2] > 0)
          .forEach(cell -> sums.cells.put(cell, new RateCell(scaling.size)));
    }

    void read(Block block) {
      if (!convex.read(block, PassReader.NONE)) {
        return;
      }
      BlockMatrix matrix = block.matrix(task.pass().layout().get());
      List<Run> runs = runs(matrix);
      runs.forEach(run -> Arrays.fill(cheaperLabel, run.from(), run.to(), run.cost() > 0 ? -1 : 1));
      task.pass()
          .loss()
          .evaluate(
              block.rows,
              convex.scores(),
              cheaperLabel,
              priced.loss,
              priced.slope,
              priced.curvature);
      addFit(matrix, runs);
      runs.forEach(run -> count(matrix, run));
    }

    private List<Run> runs(BlockMatrix matrix) {
      Block block = matrix.block;
      List<Run> runs = new ArrayList<>();
      for (int s = 0, from = 0; s < matrix.groups.length; s++) {
        for (int to = from; from < block.segments.end[s]; from = to) {
          while (to < block.segments.end[s] && block.label[to] == block.label[from]) {
            to++;
          }
          List<RateCell> cells = new ArrayList<>();
          double cost = 0;
          double width = 0;
          for (int group : matrix.groups[s]) {
            int cell = RateCell.number(group, block.label[from] > 0);
            if (task.widths()[group] > 0) {
              cells.add(sums.cell(cell));
              cost += task.costs()[cell];
              width = Math.max(width, task.widths()[group]);
            }
          }
          runs.add(new Run(from, to, cells, cost, width));
        }
      }
      return runs;
    }

    private void addFit(BlockMatrix matrix, List<Run> runs) {
      int rows = matrix.block.rows;
      double[] weight = matrix.block.weights();
      for (Run run : runs) {
        for (int i = run.from(); i < run.to(); i++) {
          rowWeight[i] = weight[i] * Math.abs(run.cost());
        }
      }
      sums.fit.total[0] += Kernels.dot(rowWeight, priced.loss, 0, rows);
      sums.curvature += Kernels.dot(rowWeight, priced.curvature, 0, rows);
      double factor = task.pass().plan().factor()[0];
      for (int i = 0; i < rows; i++) {
        priced.curvature[i] *= factor * rowWeight[i];
        rowWeight[i] *= priced.slope[i];
      }
      matrix.gather(
          rowWeight,
          0,
          rows,
          new double[][] {sums.fit.gradients[task.pass().plan().slot()[0]]},
          1,
          scratch);
      convex.addToHessian(matrix, priced.curvature);
    }

    /**
     * A decision is smoothed to (1 + u / sqrt(1 + u^2)) / 2. Its tails are heavy, so that even a
     * few far rows give a direction.
     */
    private void count(BlockMatrix matrix, Run run) {
      if (run.cells().isEmpty()) {
        return;
      }
      double[] score = convex.scores();
      double[] weight = matrix.block.weights();
      double scores = 0;
      double squares = 0;

      for (int i = run.from(); i < run.to(); i++) {
        double u = score[i] / run.width();
        rowWeight[i] = weight[i] / (2 * run.width() * (1 + u * u) * Math.sqrt(1 + u * u));
        bins[i] = ScoreBins.of(score[i]);
        scores += weight[i] * score[i];
        squares += weight[i] * score[i] * score[i];
        fitSlope[i] = weight[i] * Math.abs(priced.slope[i]);
      }
      double slopes = Kernels.sum(fitSlope, run.from(), run.to());
      double squaredCost = run.cost() * run.cost();
      sums.smoothedSquares += squaredCost * Kernels.dot(rowWeight, rowWeight, run.from(), run.to());
      sums.crossProducts += squaredCost * Kernels.dot(rowWeight, fitSlope, run.from(), run.to());
      sums.fitSquares += squaredCost * Kernels.dot(fitSlope, fitSlope, run.from(), run.to());
      for (RateCell cell : run.cells()) {
        cell.rows += run.to() - run.from();
        cell.scores += scores;
        cell.squaredScores += squares;
        cell.slopes += slopes;
        for (int i = run.from(); i < run.to(); i++) {
          cell.histogram[bins[i]] += weight[i];
        }
      }
      double[][] targets = run.cells().stream().map(cell -> cell.gradient).toArray(double[][]::new);
      matrix.gather(rowWeight, run.from(), run.to(), targets, targets.length, scratch);
    }
  }
}
