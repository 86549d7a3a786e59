package io.ipds.problems.allocation.table;

import io.ipds.engine.Iterators;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Brings the rows of each unit together, from the chunks of one target. The result does not depend
 * on the order in which the chunks arrive.
 *
 * @param sign 1 for a maximum, and else -1
 */
record UnitBuilder(
    ChunkPacker.Plan plan,
    RowNumbers rows,
    List<Tallies.Measure> measures,
    List<Map<Long, Integer>> groupPlaces,
    int tallies,
    double sign)
    implements Serializable {
  Units build(Iterator<Chunk> arriving) {
    List<Chunk> chunks = Iterators.toList(arriving);
    chunks.sort(
        Comparator.<Chunk>comparingInt(chunk -> chunk.source)
            .thenComparingLong(chunk -> chunk.cells[Chunk.PLACE]));
    int width = plan.width();
    int count =
        Math.toIntExact(chunks.stream().mapToLong(chunk -> chunk.cells.length / width).sum());
    int[] unitOfRow = new int[count];
    int[] start = new int[numberUnits(chunks, unitOfRow) + 1];
    Arrays.stream(unitOfRow).forEach(unit -> start[unit + 1]++);
    for (int unit = 1; unit < start.length; unit++) {
      start[unit] += start[unit - 1];
    }

    int[] free = start.clone();
    long[] number = new long[count];
    double[][] columns = new double[plan.numbers().size()][count];
    double[] value = new double[count];
    int[][] tally = new int[measures.size()][count];
    int next = 0;
    for (Chunk chunk : chunks) {
      for (int at = 0; at < chunk.cells.length; at += width) {
        int row = free[unitOfRow[next++]]++;
        number[row] = rows.number(chunk.source, chunk.cells[at + Chunk.PLACE]);
        for (int k = 0; k < columns.length; k++) {
          columns[k][row] = Double.longBitsToDouble(chunk.cells[at + Chunk.NUMBERS + k]);
        }
        value[row] = sign * columns[0][row];
        for (int m = 0; m < tally.length; m++) {
          Tallies.Measure measure = measures.get(m);
          long group = chunk.cells[at + Chunk.NUMBERS + columns.length + measure.constraint()];
          tally[m][row] =
              group == Chunk.NO_GROUP
                  ? tallies
                  : measure.first()
                      + Objects.requireNonNull(groupPlaces.get(measure.constraint()).get(group));
        }
      }
    }
    return new Units(
        start,
        number,
        value,
        tally,
        measures.stream()
            .map(measure -> measure.column() < 0 ? new double[0] : columns[measure.column()])
            .toArray(double[][]::new));
  }

  /** Numbers the units as they come, in a hash table with open addressing. Returns their count. */
  private int numberUnits(List<Chunk> chunks, int[] unitOfRow) {
    int[] slots = new int[Integer.highestOneBit(unitOfRow.length + 1) * 4];
    long[] keys = new long[2 * unitOfRow.length];
    int units = 0;
    int next = 0;
    for (Chunk chunk : chunks) {
      for (int at = 0; at < chunk.cells.length; at += plan.width()) {
        long first = chunk.cells[at + Chunk.UNIT];
        long second = chunk.cells[at + Chunk.UNIT + 1];
        // The low bits have chosen the target.
        int slot = (int) (first >>> Integer.SIZE) & (slots.length - 1);
        while (slots[slot] > 0
            && (keys[2 * slots[slot] - 2] != first || keys[2 * slots[slot] - 1] != second)) {
          slot = (slot + 1) & (slots.length - 1);
        }
        if (slots[slot] == 0) {
          keys[2 * units] = first;
          keys[2 * units + 1] = second;
          slots[slot] = ++units;
        }
        unitOfRow[next++] = slots[slot] - 1;
      }
    }
    return units;
  }
}
