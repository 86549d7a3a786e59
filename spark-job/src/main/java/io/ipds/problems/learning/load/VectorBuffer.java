package io.ipds.problems.learning.load;

import io.ipds.data.Cell;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.rows.Block;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/** Holds the entries of a block's vector columns until it is packed. */
final class VectorBuffer {
  private final List<Inputs.VectorColumn> vectors;
  private final List<Cell> cells;
  private final int[] start;

  /** Whether NaN in a vector that is stored dense is an empty cell. A vector can hold no null. */
  private final boolean takesNan;

  private int[] index = new int[0];
  private double[] value = new double[0];
  private int count;

  VectorBuffer(List<Inputs.VectorColumn> vectors, StructType schema, int rows, boolean takesNan) {
    this.takesNan = takesNan;
    this.vectors = vectors;
    cells = vectors.stream().map(vector -> new Cell(schema, vector.name())).toList();
    start = new int[rows + 1];
  }

  List<Cell> cells() {
    return cells;
  }

  /** Stages row i. Dense vectors go into the numeric columns from {@code firstDense} on. */
  void add(
      int i,
      InternalRow row,
      double[][] numeric,
      int firstDense,
      BiFunction<String, String, Refusal> refusal) {
    for (int k = 0, dense = firstDense, sparse = 0; k < cells.size(); k++) {
      Inputs.VectorColumn vector = vectors.get(k);
      int base = vector.dense() ? dense : sparse;
      for (int j = 0; vector.dense() && j < vector.size(); j++) {
        numeric[base + j][i] = 0;
      }
      int size =
          cells
              .get(k)
              .entries(
                  row,
                  (j, entry) -> {
                    if (!Double.isFinite(entry)
                        && !(takesNan && vector.dense() && Double.isNaN(entry))) {
                      throw refusal.apply(
                          vector.entry(j),
                          entry + " is not a finite number: correct it, or remove the row");
                    }
                    if (vector.dense() && j < vector.size()) {
                      numeric[base + j][i] = entry;
                    } else if (entry != 0) {
                      append(base + j, entry);
                    }
                  });
      if (size != vector.size() && !vector.libsvm()) {
        throw refusal.apply(
            vector.name(),
            "the vector has "
                + size
                + " entries, but others have "
                + vector.size()
                + ": make them all one size");
      }
      if (vector.dense()) {
        dense += size;
      } else {
        sparse += size;
      }
    }
    start[i + 1] = count;
  }

  private void append(int j, double entry) {
    if (count == index.length) {
      index = Arrays.copyOf(index, Math.max(1024, 2 * count));
      value = Arrays.copyOf(value, index.length);
    }
    index[count] = j;
    value[count++] = entry;
  }

  /** Whether the block should end early, to keep it of a sensible size. */
  boolean isFull() {
    return count > 1 << 21;
  }

  Block.Sparse drain(char[] order) {
    int[] starts = new int[count == 0 ? 0 : order.length + 1];
    int[] indices = new int[count];
    double[] values = new double[count];
    for (int i = 0; i < order.length && count > 0; i++) {
      int length = start[order[i] + 1] - start[order[i]];
      System.arraycopy(index, start[order[i]], indices, starts[i], length);
      System.arraycopy(value, start[order[i]], values, starts[i], length);
      starts[i + 1] = starts[i] + length;
    }
    count = 0;
    return new Block.Sparse(starts, indices, values);
  }
}
