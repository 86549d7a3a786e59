package io.ipds.problems.learning.pass;

import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.TangentSizes;
import java.util.Arrays;

/** For a loss of one score. */
final class SingleScorer implements Scorer {
  private final Pass pass;
  private final RowBuffers rows = new RowBuffers();
  private final double[] scratch;

  SingleScorer(Pass pass) {
    this.pass = pass;
    scratch = new double[pass.layout().get().scaling().means.length];
  }

  @Override
  public RowBuffers rows() {
    return rows;
  }

  @Override
  public void read(BlockMatrix matrix, int from, int to) {
    matrix.score(pass.coefficients(), from, to, rows.score, scratch);
    rows.evaluate(pass.loss(), matrix, from, to);
  }

  @Override
  public double[] storedScores(int count) {
    return Arrays.copyOf(rows.score, count);
  }

  @Override
  public void readStored(BlockMatrix matrix, double[] from, double length, double[] to) {
    for (int i = 0; i < matrix.block.rows; i++) {
      rows.score[i] = from[i] + length * (to[i] - from[i]);
    }
    rows.evaluate(pass.loss(), matrix, 0, matrix.block.rows);
  }

  @Override
  public double change(int i, double[] stored) {
    return rows.slope[i] * (stored[i] - rows.score[i]);
  }

  @Override
  public void gather(
      BlockMatrix matrix, double[] weight, int from, int to, double[][] targets, int count) {
    matrix.gather(weight, from, to, targets, count, scratch);
  }

  @Override
  public TangentSizes tangents(double[] weight, double[] q, int from, int to) {
    return rows.tangents(weight, q, from, to, 1);
  }
}
