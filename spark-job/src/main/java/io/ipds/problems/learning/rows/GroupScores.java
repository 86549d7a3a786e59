package io.ipds.problems.learning.rows;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.loss.Loss;
import java.util.Iterator;

/**
 * Scores a finished model by group. Each group's sums are weighted, and indexed by the constants.
 */
public record GroupScores(Shared<BlockLayout> layout, Loss loss, double[] coefficients)
    implements Task<Block, double[][]> {
  public static final int LOSS = 0;
  public static final int SCORE = 1;
  public static final int POSITIVE = 2;
  public static final int SELECTED = 3;
  public static final int TRUE_POSITIVE = 4;

  public static GroupScores at(Shared<BlockLayout> layout, Loss loss, double[] x) {
    return new GroupScores(layout, loss, layout.get().scaling().forScoring(x));
  }

  @Override
  public double[][] run(Iterator<Block> blocks) {
    double[][] sums = new double[layout.get().groups().count()][TRUE_POSITIVE + 1];
    double[][] buffers = new double[4][Block.MAX_ROWS];
    double[] score = buffers[0];
    double[] value = buffers[1];
    while (blocks.hasNext()) {
      Block block = blocks.next();
      BlockMatrix matrix = block.matrix(layout.get());
      matrix.score(coefficients, 0, block.rows, score, new double[block.numbers.length]);
      loss.evaluate(block.rows, score, block.label, value, buffers[2], buffers[3]);
      for (int s = 0, from = 0; s < matrix.groups.length; from = block.segments.end[s++]) {
        double[] segment = sum(block, score, value, from, block.segments.end[s]);
        for (int group : matrix.groups[s]) {
          Doubles.add(sums[group], 1, segment);
        }
      }
    }
    return sums;
  }

  private static double[] sum(Block block, double[] score, double[] value, int from, int to) {
    double[] weight = block.weights();
    double[] sums = new double[TRUE_POSITIVE + 1];
    sums[LOSS] = Kernels.dot(weight, value, from, to);
    sums[SCORE] = Kernels.dot(weight, score, from, to);
    for (int i = from; i < to; i++) {
      double positive = Math.max(0, block.label[i]) * weight[i];
      double selected = Math.max(0.0, Math.min(1.0, score[i] * 1e300 * 1e300));
      sums[POSITIVE] += positive;
      sums[SELECTED] += selected * weight[i];
      sums[TRUE_POSITIVE] += selected * positive;
    }
    return sums;
  }

  @Override
  public double[][] merge(double[][] earlier, double[][] later) {
    for (int g = 0; g < earlier.length; g++) {
      Doubles.add(earlier[g], 1, later[g]);
    }
    return earlier;
  }

  @Override
  public long carried() {
    return coefficients.length;
  }
}
