package io.ipds.problems.learning.rows;

import io.ipds.problems.learning.features.Term;
import java.util.ArrayList;
import java.util.List;

/** Collects the columns that terms make of a block's. */
final class BlockExpansion implements Term.Expansion {
  private final List<NumericColumn> numeric = new ArrayList<>();
  private final List<Block.Text> coded = new ArrayList<>();

  private final Block block;
  private final double[] weights;
  private final double[] means;

  /** {@code weights} is empty where all are 1. */
  BlockExpansion(Block block, double[] weights, double[] means) {
    this.block = block;
    this.weights = weights;
    this.means = means;
  }

  @Override
  public double[] numbers(int column) {
    return block.numbers[column].cells(block.rows, means[column], new double[block.rows]);
  }

  @Override
  public boolean isEmpty(int column, int row) {
    return Double.isNaN(block.numbers[column].value(row));
  }

  @Override
  public char[] codes(int textColumn) {
    return block.text[textColumn].codes;
  }

  @Override
  public String[] levels(int textColumn) {
    return block.text[textColumn].levels;
  }

  @Override
  public void keep(int column) {
    numeric.add(block.numbers[column]);
  }

  @Override
  public void add(double[] numbers) {
    numeric.add(new NumericColumn(numbers, weights));
  }

  @Override
  public void addClipped(double[] numbers, double low, double high) {
    numeric.add(new NumericColumn(numbers, low, high, weights));
  }

  @Override
  public void addCoded(char[] codes, String[] levels) {
    coded.add(new Block.Text(codes, levels));
  }

  Block.Columns columns() {
    return new Block.Columns(
        numeric.toArray(NumericColumn[]::new), coded.toArray(Block.Text[]::new), block.sparse);
  }
}
