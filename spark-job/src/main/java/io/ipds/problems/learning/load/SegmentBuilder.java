package io.ipds.problems.learning.load;

import io.ipds.data.Cell;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.GroupIndex;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/** Finds the groups of a block's rows, and the order that makes equal groups adjacent. */
final class SegmentBuilder {
  private static final String EMPTY = "(empty)";

  private final List<Optional<Cell>> conditions = new ArrayList<>();
  private final List<List<Cell>> columns = new ArrayList<>();
  private final List<LevelDictionary> values = new ArrayList<>();

  /** Combinations of codes, as a tree: (node, code) leads to the next node. */
  private final Map<Long, Integer> nodes = new HashMap<>();

  /** The segment of each node that ends a row's path, and the codes that lead to each segment. */
  private final Map<Integer, Integer> segments = new HashMap<>();

  private final List<int[]> paths = new ArrayList<>();
  private final int[] path;
  private final int[] segmentOf;

  SegmentBuilder(List<PackingPlan.Filter> selections, StructType schema, int rows) {
    for (PackingPlan.Filter selection : selections) {
      conditions.add(
          Optional.of(selection.condition())
              .filter(name -> !name.isEmpty())
              .map(name -> new Cell(schema, name)));
      columns.add(selection.by().stream().map(name -> new Cell(schema, name)).toList());
      values.add(new LevelDictionary());
    }
    path = new int[columns.stream().mapToInt(by -> 1 + by.size()).sum()];
    segmentOf = new int[rows];
  }

  /** A row that is set {@code apart} shares no segment with one that is not. */
  void add(int i, InternalRow row, boolean apart) {
    int node = apart ? -1 : 0;
    for (int k = 0, at = 0; k < columns.size(); k++) {
      Optional<Cell> condition = conditions.get(k);
      boolean selected =
          condition.isEmpty() || (!condition.get().isNull(row) && condition.get().number(row) > 0);
      path[at++] = selected ? 1 : 0;
      node = condition.isEmpty() ? node : follow(node, path[at - 1]);
      for (Cell cell : columns.get(k)) {
        path[at] = !selected || cell.isNull(row) ? 0 : values.get(k).code(cell.value(row));
        node = follow(node, path[at++]);
      }
    }
    Integer segment = segments.get(node);
    if (segment == null) {
      segment = paths.size();
      segments.put(node, segment);
      paths.add(path.clone());
    }
    segmentOf[i] = segment;
  }

  private int follow(int node, int code) {
    return nodes.computeIfAbsent((long) node * 1_000_003 + code, edge -> nodes.size() + 1);
  }

  /** Fills {@code order} with the rows by segment, and starts afresh. */
  Block.Segments drain(char[] order) {
    int[] end = new int[paths.size()];
    for (int i = 0; i < order.length; i++) {
      end[segmentOf[i]]++;
    }
    for (int s = 0, before = 0; s < end.length; s++) {
      int size = end[s];
      end[s] = before;
      before += size;
    }
    for (int i = 0; i < order.length; i++) {
      order[end[segmentOf[i]]++] = (char) i;
    }
    int[][] group = new int[end.length][columns.size()];
    String[][] keys = new String[columns.size()][];
    for (int k = 0, at = 0; k < keys.length; at += 1 + columns.get(k++).size()) {
      LevelDictionary found = new LevelDictionary();
      for (int s = 0; s < end.length; s++) {
        group[s][k] = paths.get(s)[at] == 0 ? -1 : found.code(key(k, paths.get(s), at + 1)) - 1;
      }
      keys[k] = found.drain();
      values.get(k).drain();
    }
    nodes.clear();
    segments.clear();
    paths.clear();
    return new Block.Segments(end, group, keys);
  }

  /** Each row's group under each selection, in this order of the rows. Starts afresh. */
  Block.Text[] drainAsColumns(char[] order) {
    Block.Segments all = drain(new char[order.length]);
    return all.asColumns(IntStream.range(0, order.length).map(i -> segmentOf[order[i]]).toArray());
  }

  private String key(int selection, int[] codes, int first) {
    return Arrays.stream(codes, first, first + columns.get(selection).size())
        .mapToObj(
            code ->
                code == 0
                    ? EMPTY
                    : ClassLabels.truthFolded(values.get(selection).spelling(code))
                        .replace(GroupIndex.SEPARATOR, " "))
        .collect(Collectors.joining(GroupIndex.SEPARATOR));
  }
}
