package io.ipds.problems.learning.evaluation;

import io.ipds.engine.Task;
import io.ipds.problems.learning.rows.Block;
import java.util.Arrays;
import java.util.Iterator;

/**
 * One round that finds how the weight is spread over the values of some numeric columns. Empty
 * cells are left out.
 */
public record ColumnHistograms(int[] columns) implements Task<Block, ValueHistogram[]> {
  private static final int MAX_BINS = 4096;

  @Override
  public ValueHistogram[] run(Iterator<Block> blocks) {
    ValueHistogram[] histograms = new ValueHistogram[columns.length];
    Arrays.setAll(histograms, k -> new ValueHistogram(MAX_BINS, 1));
    while (blocks.hasNext()) {
      Block block = blocks.next();
      for (int k = 0; k < columns.length; k++) {
        for (int i = 0; i < block.rows; i++) {
          double cell = block.numbers[columns[k]].cell(i, Double.NaN);
          if (!Double.isNaN(cell)) {
            histograms[k].add(cell, 0, block.weights()[i]);
          }
        }
      }
    }
    return histograms;
  }

  @Override
  public ValueHistogram[] merge(ValueHistogram[] earlier, ValueHistogram[] later) {
    for (int k = 0; k < earlier.length; k++) {
      earlier[k].add(later[k]);
    }
    return earlier;
  }

  @Override
  public long returned() {
    return 4L * MAX_BINS * columns.length;
  }
}
