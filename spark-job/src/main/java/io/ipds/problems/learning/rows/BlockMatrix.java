package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.features.Pieces;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A block in a layout's numbering: its matrix times a vector, and its transpose times a vector.
 * Vectors of coordinates have one spare entry at the end, for levels and columns that have none.
 */
public final class BlockMatrix {
  private static final ThreadLocal<Widened> WIDENED = ThreadLocal.withInitial(Widened::new);

  /** A thread's buffers for narrow columns, and which rows of which matrix they hold. */
  private static final class Widened {
    final List<double[]> buffers = new ArrayList<>();
    int @Nullable [] owner;
    int from;
    int to;

    double[] buffer(int k, int rows) {
      if (k == buffers.size()) {
        buffers.add(new double[rows]);
      } else if (buffers.get(k).length < rows) {
        buffers.set(k, new double[rows]);
      }
      return buffers.get(k);
    }
  }

  private final UUID identity;
  public final Block block;
  public final FeatureScaling scaling;

  /**
   * Numeric column j, centred, is shift[j] + cells[j], or only shift[j] where cells[j] is empty.
   */
  private final double[] shift;

  private final double[][] cells;

  /**
   * The numeric columns that are clipped as they are read. Each adds its clipped value, less its
   * centre, to its shift.
   */
  private final int[] clipped;

  /** Likewise the curves of several pieces. */
  public final List<Curve> curves;

  /** Its pieces are the numeric columns from {@code first} on. */
  public record Curve(Pieces pieces, int first, double[] centres) {}

  /** The columns that are not empty, and their coordinates. */
  private final double[][] varying;

  private final int[] varyingCoordinate;

  /** Narrow columns are empty in those arrays, until {@link #varying(int, int)} widens them. */
  private final boolean hasNarrow;

  /** The coordinate of each code of each text column, and of each sparse entry. */
  public final int[][] levelCoordinate;

  public final int[] entryCoordinate;

  /** The groups that each segment belongs to. */
  public final int[][] groups;

  /** Each row's class, where each class has a score. */
  public final int[] classNumbers;

  /**
   * For each row, the largest size of its residual cells in the solver's units; empty if it has
   * none.
   */
  public final double[] residualSizes;

  private volatile float @Nullable [] leverage;
  private @Nullable TrackedMultipliers tracked;

  BlockMatrix(Block block, BlockLayout layout) {
    this.identity = layout.identity();
    this.block = block;
    scaling = layout.scaling();
    shift =
        Doubles.of(
            block.numbers.length,
            j ->
                (block.numbers[j].isClipped() ? 0 : block.numbers[j].offset - scaling.centre[1 + j])
                    - scaling.centreRemainder[j]);

    cells = IntStream.range(0, shift.length).mapToObj(this::withoutGaps).toArray(double[][]::new);
    residualSizes = new double[scaling.residuals.isEmpty() ? 0 : block.rows];
    scaling.residuals.forEach(this::replace);
    clipped =
        IntStream.range(0, shift.length)
            .filter(
                j ->
                    block.numbers[j].isClipped()
                        && block.numbers[j].curve == null
                        && cells[j].length == 0)
            .toArray();
    curves =
        IntStream.range(0, shift.length)
            .filter(j -> block.numbers[j].startsCurve())
            .mapToObj(this::curveFrom)
            .toList();
    varyingCoordinate =
        IntStream.rangeClosed(1, shift.length)
            .filter(j -> cells[j - 1].length > 0 || block.numbers[j - 1].isNarrow())
            .toArray();
    varying = Arrays.stream(varyingCoordinate).mapToObj(j -> cells[j - 1]).toArray(double[][]::new);
    hasNarrow = Arrays.stream(block.numbers).anyMatch(NumericColumn::isNarrow);
    levelCoordinate = new int[block.text.length][];
    for (int j = 0; j < block.text.length; j++) {
      levelCoordinate[j] = block.text[j].positions(scaling.features(), j);
    }
    entryCoordinate = new int[block.sparse.index.length];
    for (int at = 0; at < entryCoordinate.length; at++) {
      entryCoordinate[at] = scaling.features().positionOfSparse(block.sparse.index[at]);
    }
    groups = layout.groups().ofSegments(block.segments);
    classNumbers = scaling.classes.isEmpty() ? new int[0] : block.classNumbers(scaling.classes);
  }

  private Curve curveFrom(int first) {
    Pieces pieces = Objects.requireNonNull(block.numbers[first].curve);
    return new Curve(
        pieces, first, Arrays.copyOfRange(scaling.centre, 1 + first, 1 + first + pieces.count()));
  }

  /**
   * A vector's entries for a curve's pieces, with 0 for each that a residual column has replaced.
   */
  private double[] unreplaced(Curve curve, double[] entries, int start) {
    return Doubles.of(
        curve.centres().length, k -> cells[curve.first() + k].length == 0 ? entries[start + k] : 0);
  }

  private void replace(ResidualColumn residual) {
    int j = residual.position() - 1;
    shift[j] = 0;
    cells[j] =
        PreciseScores.ofChange(scaling.features(), residual.combination(), scaling.fill)
            .rounded(block);
    Arrays.setAll(
        residualSizes,
        i -> Math.max(residualSizes[i], Math.abs(cells[j][i]) * scaling.scale[1 + j]));
  }

  private double[] withoutGaps(int j) {
    double[] values = block.numbers[j].isClipped() ? new double[0] : block.numbers[j].values;
    if (!block.numbers[j].hasGaps) {
      return values;
    }
    shift[j] = scaling.means[j] - scaling.centre[1 + j] - scaling.centreRemainder[j];
    return Doubles.of(
        values.length, i -> Double.isNaN(values[i]) ? 0 : values[i] - scaling.means[j]);
  }

  /** The columns that vary, valid on these rows until this thread asks for another matrix's. */
  private double[][] varying(int from, int to) {
    if (!hasNarrow) {
      return varying;
    }
    Widened held = WIDENED.get();
    boolean isHeld = held.owner == varyingCoordinate && held.from <= from && to <= held.to;
    double[][] columns = varying.clone();
    for (int k = 0, narrow = 0; k < columns.length; k++) {
      NumericColumn column = block.numbers[varyingCoordinate[k] - 1];
      if (varying[k].length == 0) {
        columns[k] = held.buffer(narrow++, block.rows);
        if (!isHeld) {
          column.copyValues(from, to, columns[k]);
        }
      }
    }
    if (!isHeld) {
      held.owner = varyingCoordinate;
      held.from = from;
      held.to = to;
    }
    return columns;
  }

  boolean isFor(BlockLayout layout) {
    return identity.equals(layout.identity());
  }

  /** Row i of numeric column j, centred. */
  public double entry(int j, int i) {
    NumericColumn column = block.numbers[j];
    return shift[j]
        + (cells[j].length > 0
            ? cells[j][i]
            : column.isClipped()
                ? Doubles.clip(column.values[i], column.low, column.high) - scaling.centre[1 + j]
                : column.value(i));
  }

  /**
   * Writes n rows of the intercept's column and of each centred numeric one, a column at a time.
   */
  public void copyNumeric(int first, int n, double[] out) {
    Arrays.fill(out, 0, n, 1);
    double[][] columns = varying(first, first + n);
    for (int j = 0, k = 0, at = n; j < shift.length; j++, at += n) {
      double[] column =
          k < columns.length && varyingCoordinate[k] == 1 + j ? columns[k++] : cells[j];
      double own = shift[j];
      for (int i = 0; i < n; i++) {
        out[at + i] = column.length > 0 ? own + column[first + i] : entry(j, first + i);
      }
    }
  }

  /** Writes the scores of the rows from {@code from} up to {@code to}. */
  public void score(double[] coefficients, int from, int to, double[] score, double[] scratch) {
    double base = coefficients[0];
    for (int j = 0; j < shift.length; j++) {
      base += coefficients[1 + j] * shift[j];
    }
    Arrays.fill(score, from, to, base);
    for (int k = 0; k < varying.length; k++) {
      scratch[k] = coefficients[varyingCoordinate[k]];
    }
    Kernels.addColumns(varying(from, to), scratch, from, to, score);
    for (int j : clipped) {
      NumericColumn column = block.numbers[j];
      Kernels.addClipped(
          column.values,
          column.low,
          column.high,
          scaling.centre[1 + j],
          coefficients[1 + j],
          from,
          to,
          score);
    }
    for (Curve curve : curves) {
      curve
          .pieces()
          .addScores(
              unreplaced(curve, coefficients, 1 + curve.first()), curve.centres(), from, to, score);
    }
    for (int i = from; i < to && block.offset.length > 0; i++) {
      score[i] += block.offset[i] - scaling.offsetCentre;
    }
    for (int j = 0; j < levelCoordinate.length; j++) {
      Kernels.addLookedUp(
          block.text[j].codes(from, to), levelCoordinate[j], coefficients, from, to, score);
    }
    if (entryCoordinate.length > 0) {
      scoreSparse(coefficients, from, to, score);
    }
  }

  private void scoreSparse(double[] coefficients, int from, int to, double[] score) {
    int[] start = block.sparse.start;
    double[] value = block.sparse.value;
    for (int i = from; i < to; i++) {
      double sum = 0;
      for (int at = start[i]; at < start[i + 1]; at++) {
        sum += coefficients[entryCoordinate[at]] * value[at];
      }
      score[i] += sum;
    }
  }

  /** Adds the sum of weight[i] times row i to each of the first {@code count} targets. */
  public void gather(
      double[] weight, int from, int to, double[][] targets, int count, double[] scratch) {
    double total = Kernels.sum(weight, from, to);
    Kernels.dotColumns(varying(from, to), weight, from, to, scratch);
    for (int k = 0; k < clipped.length; k++) {
      NumericColumn column = block.numbers[clipped[k]];
      scratch[varying.length + k] =
          Kernels.dotClipped(
              column.values,
              column.low,
              column.high,
              scaling.centre[1 + clipped[k]],
              weight,
              from,
              to);
    }
    for (Curve curve : curves) {
      double[] products =
          unreplaced(curve, curve.pieces().products(weight, curve.centres(), from, to), 0);
      for (int t = 0; t < count; t++) {
        for (int k = 0; k < products.length; k++) {
          targets[t][1 + curve.first() + k] += products[k];
        }
      }
    }
    for (int t = 0; t < count; t++) {
      double[] target = targets[t];
      target[0] += total;
      for (int j = 0; j < shift.length; j++) {
        target[1 + j] += total * shift[j];
      }
      for (int k = 0; k < varying.length; k++) {
        target[varyingCoordinate[k]] += scratch[k];
      }
      for (int k = 0; k < clipped.length; k++) {
        target[1 + clipped[k]] += scratch[varying.length + k];
      }
      scatter(weight, from, to, target, 0, false);
    }
  }

  /**
   * The text and sparse part of {@link #gather}, of the entries or of their squares. Coordinate 0
   * is at {@code base} in the target.
   */
  public void scatter(
      double[] weight, int from, int to, double[] target, int base, boolean squared) {
    for (int j = 0; j < levelCoordinate.length; j++) {
      Kernels.addByCode(
          block.text[j].codes(from, to), levelCoordinate[j], weight, from, to, target, base);
    }
    int[] start = block.sparse.start;
    double[] value = block.sparse.value;
    for (int i = from; i < to && value.length > 0; i++) {
      double w = weight[i];
      for (int at = start[i]; at < start[i + 1]; at++) {
        target[base + entryCoordinate[at]] += w * (squared ? value[at] * value[at] : value[at]);
      }
    }
  }

  /** How unusual each row is among the head's coordinates: high for rare levels and outliers. */
  public float[] leverage() {
    float[] held = leverage;
    if (held != null) {
      return held;
    }
    double[] sum = Doubles.filled(block.rows, 1);
    double[][] columns = varying(0, block.rows);
    for (int k = 0; k < varying.length; k++) {
      int j = varyingCoordinate[k];
      if (scaling.spread[j] > 0) {
        Kernels.addSquares(
            columns[k],
            shift[j - 1] + scaling.centre[j] - scaling.means[j - 1],
            1 / scaling.spread[j],
            block.rows,
            sum);
      }
    }
    for (int j : clipped) {
      for (int i = 0; i < block.rows && scaling.scale[1 + j] > 0; i++) {
        double centred = entry(j, i) + scaling.centre[1 + j] - scaling.means[j];
        sum[i] += centred * centred / scaling.spread[1 + j];
      }
    }
    for (Curve curve : curves) {
      addLeverage(curve, sum);
    }
    for (int j = 0; j < levelCoordinate.length; j++) {
      int[] coordinate = levelCoordinate[j];
      Kernels.addLookedUp(
          block.text[j].codes(0, block.rows),
          IntStream.range(0, coordinate.length).toArray(),
          Doubles.of(coordinate.length, code -> rarity(coordinate[code])),
          0,
          block.rows,
          sum);
    }
    held = new float[block.rows];
    for (int i = 0; i < block.rows; i++) {
      for (int at = entryCoordinate.length == 0 ? 0 : block.sparse.start[i];
          entryCoordinate.length > 0 && at < block.sparse.start[i + 1];
          at++) {
        sum[i] += rarity(entryCoordinate[at]) * block.sparse.value[at] * block.sparse.value[at];
      }
      held[i] = (float) Math.min(sum[i], 1e30);
    }
    leverage = held;
    return held;
  }

  /** A row counts as if it lay in the middle of its piece. */
  private void addLeverage(Curve curve, double[] sum) {
    double[] knots = curve.pieces().knots;
    double[] byPiece = new double[knots.length - 1];
    for (int own = 0; own < byPiece.length; own++) {
      for (int k = 0, j = curve.first(); k < byPiece.length; k++, j++) {
        double centred =
            Doubles.clip((knots[own] + knots[own + 1]) / 2, knots[k], knots[k + 1])
                - scaling.means[j];
        byPiece[own] +=
            scaling.scale[1 + j] > 0 && cells[j].length == 0
                ? centred * centred / scaling.spread[1 + j]
                : 0;
      }
    }
    for (int i = 0; i < block.rows; i++) {
      sum[i] += byPiece[curve.pieces().of(i)];
    }
  }

  public synchronized TrackedMultipliers trackedMultipliers() {
    tracked = tracked == null ? new TrackedMultipliers(block.rows) : tracked;
    return tracked;
  }

  private double rarity(int j) {
    return scaling.hessianPattern().place[j] >= 0 && scaling.spread[j] > 0
        ? 1 / scaling.spread[j]
        : 0;
  }
}
