package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Term;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Collects the columns that terms make of a block's. */
final class BlockExpansion implements Term.Expansion {
  private final List<NumericColumn> numeric = new ArrayList<>();
  private final List<Block.Text> coded = new ArrayList<>();
  private final Block block;
  private final double[] weights;
  private final Inputs inputs;
  private final CellFill fill;

  /** By numeric column, once they are asked for. */
  private final Map<Integer, double[]> filled = new HashMap<>();

  private final Map<Integer, Binned> binned = new HashMap<>();

  /** A numeric column's bins under the cuts of all its pairs together. */
  private record Binned(double[] cuts, char[] bins) {}

  /** A column of codes, and an axis's bin for each code. */
  private record Side(char[] codes, int[] bins) {}

  /** {@code weights} is empty where all are 1. */
  BlockExpansion(Block block, double[] weights, Inputs inputs, CellFill fill) {
    this.block = block;
    this.weights = weights;
    this.inputs = inputs;
    this.fill = fill;
  }

  @Override
  public int rows() {
    return block.rows;
  }

  @Override
  public double[] numbers(int column) {
    return filled.computeIfAbsent(
        column, j -> block.numbers[j].cells(block.rows, fill.values()[j], new double[block.rows]));
  }

  @Override
  public boolean isEmpty(int column, int row) {
    return Double.isNaN(block.numbers[column].value(row));
  }

  @Override
  public char[] codes(int textColumn) {
    return block.text[textColumn].codes(0, block.rows);
  }

  @Override
  public String[] levels(int textColumn) {
    return block.text[textColumn].levels;
  }

  @Override
  public void keep(int column) {
    NumericColumn read = block.numbers[column];
    numeric.add(
        read.hasGaps && !fill.isTrainingMean()
            ? new NumericColumn(numbers(column), weights)
            : read);
  }

  @Override
  public void addPieces(int column, List<Double> knots) {
    numeric.addAll(
        NumericColumn.pieces(numbers(column), Doubles.of(knots.size(), knots::get), weights));
  }

  @Override
  public void addCoded(char[] codes, String[] levels) {
    coded.add(new Block.Text(codes, levels));
  }

  @Override
  public void addCells(Axis first, Axis second) {
    Side rows = side(first);
    Side columns = side(second);
    coded.add(
        new Block.Text(
            rows.codes(),
            Arrays.stream(rows.bins()).map(bin -> 1 + bin * second.size()).toArray(),
            columns.codes(),
            columns.bins(),
            Pair.levels(first, second)));
  }

  private Side side(Axis axis) {
    if (axis instanceof Axis.OfLevels ofLevels) {
      Block.Text text = coded.get(inputs.codedTerms().indexOf(ofLevels.term()));
      return new Side(
          text.codes(0, block.rows),
          IntStream.rangeClosed(0, text.levels.length)
              .map(code -> ofLevels.binOf(code == 0 ? null : text.levels[code - 1]))
              .toArray());
    }
    Axis.OfNumbers ofNumbers = (Axis.OfNumbers) axis;
    Binned all = binned.computeIfAbsent(ofNumbers.column(), this::underAllCuts);
    // The highest number of a bin stands for all of it.
    return new Side(
        all.bins(),
        DoubleStream.concat(
                Arrays.stream(all.cuts()), DoubleStream.of(Double.POSITIVE_INFINITY, Double.NaN))
            .mapToInt(ofNumbers::bin)
            .toArray());
  }

  private Binned underAllCuts(int column) {
    double[] cuts =
        inputs.declared().stream()
            .flatMap(
                term ->
                    term instanceof Pair pair
                        ? Stream.of(pair.first(), pair.second())
                        : Stream.empty())
            .flatMap(
                axis ->
                    axis instanceof Axis.OfNumbers own && own.column() == column
                        ? own.cuts().stream()
                        : Stream.empty())
            .mapToDouble(Double::doubleValue)
            .sorted()
            .distinct()
            .toArray();
    double[] numbers = numbers(column);
    char[] bins = new char[block.rows];
    for (int i = 0; i < bins.length; i++) {
      bins[i] = (char) Axis.OfNumbers.bin(cuts, isEmpty(column, i) ? Double.NaN : numbers[i]);
    }
    return new Binned(cuts, bins);
  }

  Block.Columns columns() {
    inputs.numericTerms().forEach(term -> term.expand(this));
    inputs.codedTerms().forEach(term -> term.expand(this));
    return new Block.Columns(
        numeric.toArray(NumericColumn[]::new), coded.toArray(Block.Text[]::new), block.sparse);
  }
}
