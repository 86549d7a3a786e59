package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.features.Pieces;
import java.util.Arrays;
import java.util.Objects;

/**
 * The scores of a block's rows under coefficients in original units, from the cells as they were
 * read, in twice the working precision. It shares neither scaling nor kernels with the solver's
 * pass.
 */
public final class PreciseScores extends WrittenScores {

  /** A bound on the error of each score when its terms are summed plainly, in any order. */
  private final double[] plainError = new double[Block.MAX_ROWS];

  private final FeatureMap features;
  private final double[] coefficients;
  private final double[] fill;
  private final boolean withOffsets;
  private final double[] column = new double[Block.MAX_ROWS];

  /** {@code fill} is what an empty cell of each numeric column stands for. */
  public PreciseScores(FeatureMap features, double[] coefficients, double[] fill) {
    this(features, coefficients, fill, true);
  }

  /** For a change of the coefficients, which has no offset. */
  public static PreciseScores ofChange(FeatureMap features, double[] change, double[] fill) {
    return new PreciseScores(features, change, fill, false);
  }

  private PreciseScores(
      FeatureMap features, double[] coefficients, double[] fill, boolean withOffsets) {
    this.withOffsets = withOffsets;
    this.features = features;
    this.coefficients = coefficients;
    this.fill = fill;
  }

  private double coefficient(int position) {
    return position < coefficients.length ? coefficients[position] : 0;
  }

  @Override
  public void score(Block block) {
    Arrays.fill(high, 0, block.rows, coefficients[0]);
    Arrays.fill(low, 0, block.rows, 0);
    double size = Math.abs(coefficients[0]);
    int curves = 0;
    for (int j = 0; j < block.numbers.length; j++) {
      NumericColumn numbers = block.numbers[j];
      if (numbers.startsCurve()) {
        addCurve(Objects.requireNonNull(numbers.curve), 1 + j);
        curves++;
      }
      if (coefficients[1 + j] != 0) {
        if (numbers.curve == null) {
          Kernels.addPrecisely(
              numbers.cells(block.rows, fill[j], column),
              coefficients[1 + j],
              block.rows,
              high,
              low);
        }
        size +=
            Math.abs(coefficients[1 + j])
                * Math.max(Math.abs(fill[j]), Math.max(-numbers.moments.min, numbers.moments.max));
      }
    }
    for (int j = 0; j < block.text.length; j++) {
      int[] positions = block.text[j].positions(features, j);
      double[] byCode = Doubles.of(positions.length, code -> coefficient(positions[code]));
      for (int i = 0; i < block.rows; i++) {
        column[i] = byCode[block.text[j].code(i)];
      }
      Kernels.addPrecisely(column, 1, block.rows, high, low);
      size += Doubles.maxAbs(byCode);
    }
    double offsetSize = withOffsets ? Doubles.maxAbs(block.offset) : 0;
    if (offsetSize > 0) {
      Kernels.addPrecisely(block.offset, 1, block.rows, high, low);
      size += offsetSize;
    }
    int terms = block.numbers.length + block.text.length + (offsetSize > 0 ? 7 : 4);
    Arrays.fill(plainError, 0, block.rows, Rounded.afterOperations(terms) * size);
    double sparseError = block.sparse.value.length == 0 ? 0 : addSparse(block, terms, size);
    // Only the low parts are rounded, and each is itself the rounding of a term.
    error = Math.pow(Rounded.afterOperations(terms + 4.0 * curves), 2) * size + sparseError;
    Offset offset = features.inputs().offset();
    if (offset != null && offset.exposure()) {
      error += Rounded.afterOperations(2) * offsetSize;
    }
  }

  /**
   * A row is at an end of every piece but its own, so the terms of those are summed once for all
   * rows of a piece.
   */
  private void addCurve(Pieces curve, int first) {
    double[] others = new double[curve.count()];
    double[] remainders = new double[curve.count()];
    for (int own = 0; own < others.length; own++) {
      PreciseSum sum = new PreciseSum();
      for (int k = 0; k < others.length; k++) {
        sum.addProduct(k == own ? 0 : coefficients[first + k], curve.knots[k < own ? k + 1 : k]);
      }
      others[own] = sum.value();
      remainders[own] = sum.add(-others[own]).value();
    }
    int rows = curve.values.length;
    for (int i = 0; i < rows; i++) {
      int own = curve.of(i);
      column[i] = coefficients[first + own] * curve.clipped(i);
      low[i] += Math.fma(coefficients[first + own], curve.clipped(i), -column[i]) + remainders[own];
    }
    Kernels.addPrecisely(column, 1, rows, high, low);
    for (int i = 0; i < rows; i++) {
      column[i] = others[curve.of(i)];
    }
    Kernels.addPrecisely(column, 1, rows, high, low);
  }

  /**
   * Takes the number and the size of the other terms. Returns the largest error that it adds to a
   * row.
   */
  private double addSparse(Block block, int terms, double size) {
    Block.Sparse sparse = block.sparse;
    double largest = 0;
    for (int i = 0; i < block.rows; i++) {
      PreciseSum sum = new PreciseSum().add(high[i]).add(low[i]);
      double rowSize = size;
      for (int at = sparse.start[i]; at < sparse.start[i + 1]; at++) {
        double coefficient = coefficient(features.positionOfSparse(sparse.index[at]));
        sum.addProduct(coefficient, sparse.value[at]);
        rowSize += Math.abs(coefficient * sparse.value[at]);
      }
      plainError[i] =
          Rounded.afterOperations((double) terms + sparse.start[i + 1] - sparse.start[i]) * rowSize;
      high[i] = sum.value();
      low[i] = sum.add(-high[i]).value();
      largest = Math.max(largest, sum.result().error());
    }
    return largest;
  }

  /** Scores the block, and rounds each score to one double. */
  public double[] rounded(Block block) {
    score(block);
    return Doubles.of(block.rows, i -> high[i] + low[i]);
  }

  public Outcome outcome(Block block, int i) {
    return Outcome.of(block.label[i] > 0, high[i] + low[i] > 0);
  }

  /** Whether the order in which {@code predict} sums the row's terms could decide its class. */
  public boolean isUndecided(int i) {
    return !(Math.abs(high[i] + low[i]) > plainError[i] + error);
  }
}
