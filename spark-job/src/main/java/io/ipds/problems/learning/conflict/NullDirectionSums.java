package io.ipds.problems.learning.conflict;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.problems.learning.evaluation.TangentRows;
import io.ipds.problems.learning.rows.Block;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The second read of a proof, with no rounding: whether the null directions really move no score of
 * a row with a slope, and how they move the scores of the groups that gaps compare.
 */
final class NullDirectionSums implements Serializable {
  private static final long serialVersionUID = 1;

  boolean allNull = true;

  /** By slot: the weight; and by direction, the weighted sum of the changes of the scores. */
  final BigDecimal[] weights;

  final List<Map<Integer, BigDecimal>> changes = new ArrayList<>();

  private NullDirectionSums(int slots) {
    weights = new BigDecimal[slots];
    Arrays.fill(weights, BigDecimal.ZERO);
    IntStream.range(0, slots).forEach(slot -> changes.add(new HashMap<>()));
  }

  record Read(Shared<TangentRows> rows, List<Map<Integer, BigDecimal>> directions)
      implements Task<Block, NullDirectionSums> {
    @Override
    public NullDirectionSums run(Iterator<Block> blocks) {
      List<Map<Integer, BigDecimal>> byPosition =
          Stream.<Map<Integer, BigDecimal>>generate(HashMap::new)
              .limit(rows.get().used().length)
              .toList();
      for (int k = 0; k < directions.size(); k++) {
        for (Map.Entry<Integer, BigDecimal> entry : directions.get(k).entrySet()) {
          byPosition.get(entry.getKey()).put(k, entry.getValue());
        }
      }
      NullDirectionSums sums = new NullDirectionSums(rows.get().slotCount());
      rows.get().visit(blocks, row -> sums.add(row, byPosition));
      return sums;
    }

    @Override
    public NullDirectionSums merge(NullDirectionSums earlier, NullDirectionSums later) {
      earlier.allNull &= later.allNull;
      for (int slot = 0; slot < earlier.weights.length; slot++) {
        earlier.addToSlot(slot, later.weights[slot], BigDecimal.ONE, later.changes.get(slot));
      }
      return earlier;
    }
  }

  private void add(TangentRows.Visited row, List<Map<Integer, BigDecimal>> byPosition) {
    Map<Integer, BigDecimal> moved = new HashMap<>();
    for (int a = 0; a < row.count; a++) {
      Map<Integer, BigDecimal> entries = byPosition.get(row.positions[a]);
      if (!entries.isEmpty()) {
        BigDecimal value = new BigDecimal(row.values[a]);
        entries.forEach(
            (direction, entry) -> moved.merge(direction, entry.multiply(value), BigDecimal::add));
      }
    }
    moved.values().removeIf(change -> change.signum() == 0);
    allNull &= row.slope == 0 || moved.isEmpty();
    for (int slot : row.slots) {
      BigDecimal weight = new BigDecimal(row.weight);
      addToSlot(slot, weight, weight, moved);
    }
  }

  private void addToSlot(
      int slot, BigDecimal weight, BigDecimal factor, Map<Integer, BigDecimal> moved) {
    weights[slot] = weights[slot].add(weight);
    moved.forEach(
        (direction, change) ->
            changes.get(slot).merge(direction, factor.multiply(change), BigDecimal::add));
  }
}
