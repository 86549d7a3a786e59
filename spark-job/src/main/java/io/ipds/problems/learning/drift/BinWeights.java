package io.ipds.problems.learning.drift;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.rows.Block;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;

/**
 * One round over rows as they were read. It gives the weight in each bin of the numeric columns and
 * of some sparse ones, and last the sum of the squared weights.
 *
 * @param cuts by numeric column, and then by sparse one
 * @param entries by the index of a sparse column: its place in {@code cuts}
 */
record BinWeights(double[][] cuts, Map<Integer, Integer> entries)
    implements Task<Block, double[][]> {
  /** The rows that lack a sparse entry are in none of its bins. */
  @Override
  public double[][] run(Iterator<Block> blocks) {
    double[][] sums = new double[cuts.length + 1][];
    Arrays.setAll(sums, j -> new double[j < cuts.length ? cuts[j].length + 2 : 1]);
    blocks.forEachRemaining(block -> add(block, sums));
    return sums;
  }

  private void add(Block block, double[][] sums) {
    double[] weights = block.weights();
    for (int j = 0; j < block.numbers.length; j++) {
      for (int i = 0; i < block.rows; i++) {
        sums[j][Axis.OfNumbers.bin(cuts[j], block.numbers[j].cell(i, Double.NaN))] += weights[i];
      }
    }
    Block.Sparse sparse = block.sparse;
    for (int i = 0; i < block.rows && sparse.value.length > 0; i++) {
      for (int at = sparse.start[i]; at < sparse.start[i + 1]; at++) {
        Integer j = entries.get(sparse.index[at]);
        if (j != null) {
          sums[j][Axis.OfNumbers.bin(cuts[j], sparse.value[at])] += weights[i];
        }
      }
    }
    for (int i = 0; i < block.rows; i++) {
      sums[cuts.length][0] += block.squaredWeight(i);
    }
  }

  @Override
  public double[][] merge(double[][] earlier, double[][] later) {
    for (int j = 0; j < earlier.length; j++) {
      Doubles.add(earlier[j], 1, later[j]);
    }
    return earlier;
  }
}
