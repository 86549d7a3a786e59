package io.ipds.problems.learning.load;

import io.ipds.data.RowCondition;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.GroupIndex;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Finds the groups of a block's rows, and the order that makes equal groups adjacent. */
final class SegmentBuilder {
  private static final String EMPTY = "(empty)";

  /**
   * A selection: its condition, whether each row meets that (1) or not (0), and its {@code by}
   * columns.
   */
  private record Selected(
      Optional<RowCondition.Truth> condition, char[] meets, List<CodedColumn> by) {}

  private final Map<String, CodedColumn> columns = new LinkedHashMap<>();
  private final List<Selected> selections = new ArrayList<>();
  private final List<List<CodedColumn>> groupings;
  private final char[] everyRow;
  private final PackingPlan packing;

  SegmentBuilder(PackingPlan packing, StructType schema, int rows) {
    this.packing = packing;
    Function<List<String>, List<CodedColumn>> coded =
        by ->
            by.stream()
                .map(
                    name ->
                        columns.computeIfAbsent(name, own -> new CodedColumn(schema, own, rows)))
                .toList();
    everyRow = new char[rows];
    Arrays.fill(everyRow, (char) 1);
    for (PackingPlan.Filter selection : packing.selections()) {
      selections.add(
          new Selected(
              Optional.ofNullable(selection.condition()).map(condition -> condition.on(schema)),
              selection.condition() == null && selection.isRead() ? everyRow : new char[rows],
              coded.apply(selection.by())));
    }
    groupings = packing.groupings().stream().map(coded).toList();
  }

  void add(int at, InternalRow row) {
    for (CodedColumn column : columns.values()) {
      column.add(at, row);
    }
    for (Selected selection : selections) {
      if (selection.condition().isPresent()) {
        selection.meets()[at] = meets(selection.condition().get().of(row));
      }
    }
  }

  void add(int at, ColumnarBatch batch, int from, int n) {
    columns.values().forEach(column -> column.add(at, batch, from, n));
    for (Selected selection : selections) {
      selection
          .condition()
          .ifPresent(
              condition -> {
                byte[] truths = condition.of(batch, from, n);
                for (int i = 0; i < n; i++) {
                  selection.meets()[at + i] = meets(truths[i]);
                }
              });
    }
  }

  private static char meets(byte truth) {
    return (char) (truth == RowCondition.TRUE ? 1 : 0);
  }

  /** Rows that are numbered by the first appearance of what they have in some columns. */
  private static final class Combinations {
    /** A table is quicker than a map up to this many pairs of a number and a code. */
    private static final int MAX_TABLE = 1 << 14;

    final char[] numberOf;
    int count = 1;

    Combinations(int rows) {
      numberOf = new char[rows];
    }

    /**
     * Tells rows apart by codes up to {@code highest} too, but only those rows whose {@code mask}
     * is 1.
     */
    void refine(char[] codes, int highest, char[] mask) {
      int width = highest + 1;
      char[] table = new char[count * width <= MAX_TABLE ? count * width : 0];
      Map<Integer, Character> map = new HashMap<>();
      count = 0;
      for (int i = 0; i < numberOf.length; i++) {
        int pair = numberOf[i] * width + codes[i] * mask[i];
        if (table.length == 0) {
          numberOf[i] = map.computeIfAbsent(pair, fresh -> (char) count++);
        } else {
          if (table[pair] == 0) {
            table[pair] = (char) ++count;
          }
          numberOf[i] = (char) (table[pair] - 1);
        }
      }
    }

    /** By number. */
    int[] firstRows() {
      int[] first = new int[numberOf.length == 0 ? 0 : count];
      for (int i = numberOf.length - 1; i >= 0; i--) {
        first[numberOf[i]] = i;
      }
      return first;
    }
  }

  /**
   * Fills {@code order} with the rows by segment. Rows that differ in {@code apart}, which holds 0
   * or 1 or is empty, share no segment.
   */
  Block.Segments segments(char[] order, char[] apart) {
    Combinations all = new Combinations(order.length);
    if (apart.length > 0) {
      all.refine(apart, 1, everyRow);
    }
    for (Selected selection : selections) {
      selection.condition().ifPresent(condition -> all.refine(selection.meets(), 1, everyRow));
      selection.by().forEach(column -> all.refine(column.codes, column.count(), selection.meets()));
    }
    int[] first = all.firstRows();
    int[][] group = new int[first.length][selections.size()];
    String[][] keys = new String[selections.size()][];
    for (int k = 0; k < keys.length; k++) {
      Map<String, Integer> found = new LinkedHashMap<>();
      for (int s = 0; s < first.length; s++) {
        group[s][k] =
            selections.get(k).meets()[first[s]] == 0
                ? -1
                : found.computeIfAbsent(key(selections.get(k).by(), first[s]), key -> found.size());
      }
      keys[k] = found.keySet().toArray(new String[0]);
      packing.limits().addGroups(k, packing.selections().get(k).key(), keys[k]);
    }
    return new Block.Segments(sort(all.numberOf, first.length, order), group, keys);
  }

  /** A counting sort. Returns where each segment ends. */
  private static int[] sort(char[] segmentOf, int segments, char[] order) {
    int[] end = new int[segments];
    for (char segment : segmentOf) {
      end[segment]++;
    }
    for (int s = 0, before = 0; s < end.length; s++) {
      int size = end[s];
      end[s] = before;
      before += size;
    }
    for (int i = 0; i < order.length; i++) {
      order[end[segmentOf[i]]++] = (char) i;
    }
    return end;
  }

  /**
   * Each row's group under each {@code by} list, in this order of the rows. The next block then
   * begins.
   */
  Block.Text[] drainGroupings(char[] order) {
    Block.Text[] found = new Block.Text[groupings.size()];
    for (int k = 0; k < found.length; k++) {
      List<CodedColumn> by = groupings.get(k);
      Combinations groups = new Combinations(order.length);
      by.forEach(column -> groups.refine(column.codes, column.count(), everyRow));
      char[] codes = new char[order.length];
      for (int i = 0; i < codes.length; i++) {
        codes[i] = (char) (1 + groups.numberOf[order[i]]);
      }
      found[k] =
          new Block.Text(
              codes,
              Arrays.stream(groups.firstRows())
                  .mapToObj(row -> key(by, row))
                  .toArray(String[]::new));
    }
    columns.values().forEach(CodedColumn::drain);
    return found;
  }

  private static String key(List<CodedColumn> by, int row) {
    return by.stream()
        .map(
            column ->
                column.codes[row] == 0
                    ? EMPTY
                    : ClassLabels.truthFolded(column.spelling(column.codes[row]))
                        .replace(GroupIndex.SEPARATOR, " "))
        .collect(Collectors.joining(GroupIndex.SEPARATOR));
  }
}
