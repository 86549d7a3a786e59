package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Pieces;
import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A numeric column of a block. Row i holds the offset plus its value, exactly; NaN marks an empty
 * cell. A clipped column, such as a piece of a spline, clips that to a range, and may share its
 * values with others.
 */
public final class NumericColumn implements Serializable {
  private static final long serialVersionUID = 1;
  private static final double[] NONE = new double[0];

  final double offset;

  /** Empty if the cells are narrow, or all hold the offset. */
  final double[] values;

  /** The cells themselves, where they fit in fewer bytes. */
  private final @Nullable NarrowCells narrow;

  /** Of the cells that are not empty. */
  final Moments moments;

  final boolean hasGaps;

  /** Infinite unless it is clipped. */
  final double low;

  final double high;

  /** The curve of several pieces that it is one of. Those are adjacent columns, in their order. */
  final @Nullable Pieces curve;

  /** It does not keep the array of cells. {@code weights} is empty where all are 1. */
  public NumericColumn(double[] cells, double[] weights) {
    double first = cells.length == 0 ? 0 : cells[0];
    moments = Moments.of(cells, weights);
    hasGaps = moments.count < cells.length;
    // Within a factor of two of the first cell, subtracting it is exact, and saves digits later.
    boolean near = !hasGaps && moments.max - moments.min <= Math.abs(first) / 2;
    boolean isConstant = near && moments.max == moments.min;
    offset = near ? first : 0;
    narrow =
        isConstant || hasGaps || cells.length == 0
            ? null
            : NarrowCells.of(cells, moments.min, moments.max).orElse(null);
    values = isConstant || narrow != null ? NONE : cells.clone();
    for (int i = 0; near && i < values.length; i++) {
      values[i] -= first;
    }
    low = Double.NEGATIVE_INFINITY;
    high = Double.POSITIVE_INFINITY;
    curve = null;
  }

  private NumericColumn(
      double[] cells, double low, double high, Moments moments, @Nullable Pieces curve) {
    offset = 0;
    values = cells;
    narrow = null;
    this.moments = moments;
    hasGaps = false;
    this.low = low;
    this.high = high;
    this.curve = curve;
  }

  /**
   * These cells, none of which is empty, clipped to each range between two knots. They keep the
   * array.
   */
  static List<NumericColumn> pieces(double[] cells, double[] knots, double[] weights) {
    if (knots.length == 2) {
      double[] clipped = Doubles.of(cells.length, i -> Doubles.clip(cells[i], knots[0], knots[1]));
      return List.of(
          new NumericColumn(cells, knots[0], knots[1], Moments.of(clipped, weights), null));
    }
    Pieces curve = new Pieces(cells, knots);
    Moments[] moments = Moments.ofPieces(curve, weights);
    return IntStream.range(0, moments.length)
        .mapToObj(k -> new NumericColumn(cells, knots[k], knots[k + 1], moments[k], curve))
        .toList();
  }

  /** Whether it is the first piece of a {@link #curve}. */
  boolean startsCurve() {
    return curve != null && low == curve.knots[0];
  }

  boolean isClipped() {
    return Double.isFinite(low) || Double.isFinite(high);
  }

  boolean isNarrow() {
    return narrow != null;
  }

  /** Row i's cell less the offset, and not clipped. */
  double value(int i) {
    return narrow != null ? narrow.get(i) - offset : values.length == 0 ? 0 : values[i];
  }

  /** For a narrow column: writes the values of the rows from {@code from} up to {@code to}. */
  void copyValues(int from, int to, double[] out) {
    Objects.requireNonNull(narrow).copy(from, to, offset, out);
  }

  /**
   * The cells as they were read, with {@code fill} in the empty ones. The result may be {@code
   * scratch}, and is not to be changed.
   */
  public double[] cells(int rows, double fill, double[] scratch) {
    if (narrow != null) {
      narrow.copy(0, rows, 0, scratch);
      return scratch;
    }
    if (offset == 0 && !hasGaps && values.length > 0 && !isClipped()) {
      return values;
    }
    for (int i = 0; i < rows; i++) {
      scratch[i] = cell(i, fill);
    }
    return scratch;
  }

  public double cell(int i, double fill) {
    double cell = offset + value(i);
    return Double.isNaN(cell) ? fill : Doubles.clip(cell, low, high);
  }

  /**
   * Without its values, which clipped columns share, but with the copy that a {@link BlockMatrix}
   * makes to fill its gaps.
   */
  long ownBytes() {
    return 128
        + (startsCurve() ? values.length : 0)
        + (narrow == null ? 0 : narrow.bytes())
        + (hasGaps ? 8L * values.length : 0);
  }
}
