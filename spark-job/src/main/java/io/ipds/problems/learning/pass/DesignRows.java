package io.ipds.problems.learning.pass;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.ResidualColumn;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;

/**
 * The rows that hold a model in place, and two reads that show how their features depend on one
 * another. They are the rows that have a loss, less those that have come loose: a row is loose if
 * its score can grow without end at no cost, and it no longer pulls on the model.
 *
 * @param pass gives the model, and in its plan the groups that have a multiplier
 * @param lossGroups the groups before this one may have a loss
 * @param negligibleLoss a row with at most this loss no longer pulls; negative to keep all rows
 */
public record DesignRows(Pass pass, int lossGroups, double negligibleLoss) implements Serializable {

  /** Each row's weight, or 0 if it is none of these rows. */
  private double[] weights(BlockMatrix matrix, Scorer scorer) {
    Block block = matrix.block;
    Pass.Plan plan = pass.plan();
    scorer.read(matrix, 0, block.rows);
    double[] weights = new double[block.rows];
    for (int s = 0, i = 0; s < matrix.groups.length; s++) {
      int[] withLoss =
          Arrays.stream(matrix.groups[s])
              .filter(g -> g < lossGroups && !plan.function()[g].isLinear())
              .toArray();
      boolean hasMultiplier = Arrays.stream(withLoss).anyMatch(g -> plan.factor()[g] > 0);
      for (; i < block.segments.end[s]; i++) {
        double pull = hasMultiplier ? scorer.rows().loss[i] : 0;
        boolean isLoose = pass.loss().isOneSided(block.label[i]) && pull <= negligibleLoss;
        weights[i] = withLoss.length == 0 || isLoose ? 0 : block.weights()[i];
      }
    }
    return weights;
  }

  /**
   * Sums the weighted zz' of a sample of the rows, drawn by leverage. The pass must ask for a
   * Hessian.
   */
  public record Products(DesignRows rows) implements Task<Block, HessianSample> {
    @Override
    public HessianSample run(Iterator<Block> blocks) {
      BlockLayout layout = rows.pass.layout().get();
      HessianSample sample = new HessianSample(layout.scaling());
      Scorer scorer = Scorer.of(rows.pass);
      // One matrix of the features serves all classes.
      HessianDrawer drawer =
          new HessianDrawer(
              sample, layout.scaling(), rows.pass.hessianChances(), new SingleScorer(rows.pass));
      blocks.forEachRemaining(
          block -> {
            BlockMatrix matrix = block.matrix(layout);
            drawer.draw(matrix, rows.weights(matrix, scorer), 0, block.rows);
          });
      drawer.finish();
      return sample;
    }

    @Override
    public HessianSample merge(HessianSample earlier, HessianSample later) {
      return earlier.merge(later);
    }

    @Override
    public long returned() {
      return rows.pass.returned();
    }
  }

  /** Measures the scores of some combinations of the features, in original units, on every row. */
  public record Measure(DesignRows rows, List<double[]> combinations)
      implements Task<Block, Measured> {
    @Override
    public Measured run(Iterator<Block> blocks) {
      BlockLayout layout = rows.pass.layout().get();
      FeatureScaling scaling = layout.scaling();
      Measured sums = new Measured(combinations.size(), scaling.size);
      Scorer scorer = Scorer.of(rows.pass);
      blocks.forEachRemaining(
          block -> {
            BlockMatrix matrix = block.matrix(layout);
            double[] weights = rows.weights(matrix, scorer);
            sums.addFeatures(matrix, weights);
            for (int k = 0; k < combinations.size(); k++) {
              sums.addCombination(k, combinations.get(k), matrix, weights);
            }
          });
      return sums;
    }

    @Override
    public Measured merge(Measured earlier, Measured later) {
      return earlier.merge(later);
    }

    @Override
    public long carried() {
      return combinations.stream().mapToLong(combination -> combination.length).sum();
    }

    @Override
    public long returned() {
      return 2 * carried();
    }
  }

  /** What {@link Measure} finds, by the number of the combination. */
  public static final class Measured implements Serializable {
    private static final long serialVersionUID = 1;

    /** Weighted sums: of 1, and of each feature's raw cells squared. */
    private double weight;

    private final double[] featureSquares;

    /** Weighted sums: of the score squared, and of the score times each of the solver's columns. */
    private final double[] squares;

    private final double[][] products;

    /** On all rows, whether or not they hold the model in place. */
    private final double[] largest;

    private final double[] error;

    private Measured(int combinations, int features) {
      featureSquares = new double[features + 1];
      squares = new double[combinations];
      products = new double[combinations][features + 1];
      largest = new double[combinations];
      error = new double[combinations];
    }

    private void addFeatures(BlockMatrix matrix, double[] weights) {
      Block block = matrix.block;
      weight += Doubles.sum(weights);
      double[] scratch = new double[block.rows];
      for (int j = 0; j < block.numbers.length; j++) {
        double[] cells = block.numbers[j].cells(block.rows, matrix.scaling.fill[j], scratch);
        for (int i = 0; i < block.rows; i++) {
          featureSquares[1 + j] += weights[i] * cells[i] * cells[i];
        }
      }
      matrix.scatter(weights, 0, block.rows, featureSquares, 0, true);
    }

    private void addCombination(int k, double[] combination, BlockMatrix matrix, double[] weights) {
      FeatureScaling scaling = matrix.scaling;
      PreciseScores scores = PreciseScores.ofChange(scaling.features(), combination, scaling.fill);
      double[] cells = scores.rounded(matrix.block);
      double[] weighted = Doubles.of(cells.length, i -> weights[i] * cells[i]);
      squares[k] += Kernels.dot(weighted, cells, 0, cells.length);
      matrix.gather(
          weighted, 0, cells.length, new double[][] {products[k]}, 1, new double[scaling.size]);
      largest[k] = Math.max(largest[k], Doubles.maxAbs(cells));
      error[k] = Math.max(error[k], scores.error);
    }

    private Measured merge(Measured later) {
      weight += later.weight;
      Doubles.add(featureSquares, 1, later.featureSquares);
      Doubles.add(squares, 1, later.squares);
      for (int k = 0; k < squares.length; k++) {
        Doubles.add(products[k], 1, later.products[k]);
        largest[k] = Math.max(largest[k], later.largest[k]);
        error[k] = Math.max(error[k], later.error[k]);
      }
      return this;
    }

    /** The root mean square of a feature's cells as they were read. */
    public double featureSize(int position) {
      return position == 0 ? 1 : Math.sqrt(featureSquares[position] / weight);
    }

    /**
     * The mean of combination k's score times each of one score's columns, in the solver's units.
     */
    public double[] products(int k, FeatureScaling scaling) {
      return scaling.oneGradient(products[k], 1 / weight);
    }

    /** Combination k as a replacement of the column at this position. */
    public ResidualColumn column(int k, int position, double[] combination) {
      return new ResidualColumn(
          position, combination, Math.sqrt(squares[k] / weight), largest[k], error[k]);
    }
  }
}
