package io.ipds.problems.learning.rows;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Every group of every selection of one spec, numbered one after another. Selection 0 is the
 * objective's, and the others are the constraints', in order, and last all rows.
 */
public final class GroupIndex implements Serializable {
  /** In a group's key, this parts the values of its columns. */
  public static final String SEPARATOR = "\u0000";

  private static final long serialVersionUID = 1;
  private final List<Map<String, Integer>> numbers = new ArrayList<>();
  private final List<String> keys = new ArrayList<>();
  private final List<Tally> tallies = new ArrayList<>();
  private final int[] first;

  private final int[] loaded;

  /** {@code loaded} gives each of the spec's selections its number among those that were loaded. */
  public GroupIndex(DataStatistics statistics, int[] loaded) {
    this.loaded = loaded;
    first = new int[loaded.length + 1];
    for (int selection : loaded) {
      Map<String, Integer> numbered = new HashMap<>();
      new TreeMap<>(statistics.groups.get(selection))
          .forEach(
              (key, tally) -> {
                numbered.put(key, keys.size());
                keys.add(key);
                tallies.add(tally);
              });
      numbers.add(numbered);
      first[numbers.size()] = keys.size();
    }
  }

  /** The same selections on some of the rows, which may lack some groups. */
  public GroupIndex ofPart(DataStatistics part) {
    return new GroupIndex(part, loaded);
  }

  public int count() {
    return keys.size();
  }

  /** The groups of a selection are those from first(selection) up to first(selection + 1). */
  public int first(int selection) {
    return first[selection];
  }

  /** The groups that each segment of a block belongs to, rising. */
  public int[][] ofSegments(Block.Segments segments) {
    return Arrays.stream(segments.group)
        .map(
            local ->
                IntStream.range(0, loaded.length)
                    .filter(k -> local[loaded[k]] >= 0)
                    .map(
                        k ->
                            numbers
                                .get(k)
                                .getOrDefault(segments.keys[loaded[k]][local[loaded[k]]], -1))
                    .toArray())
        .toArray(int[][]::new);
  }

  /**
   * Whether the spec has the group's selection earlier too, when all rows are taken to come first.
   */
  public boolean isRepeat(int group) {
    int last = loaded.length - 1;
    int k =
        IntStream.rangeClosed(0, last)
            .filter(selection -> group < first[selection + 1])
            .findFirst()
            .orElseThrow();
    return k < last
        && (loaded[k] == loaded[last]
            || IntStream.range(0, k).anyMatch(earlier -> loaded[earlier] == loaded[k]));
  }

  /** The number of the objective's selection among those that were loaded. */
  public int loadedObjective() {
    return loaded[0];
  }

  /** The values of the group's {@code by} columns. */
  public List<String> values(int group) {
    return valuesOf(keys.get(group));
  }

  public static List<String> valuesOf(String key) {
    return List.of(key.split(SEPARATOR, -1));
  }

  public double weight(int group) {
    return tallies.get(group).weight();
  }

  public long rows(int group) {
    return tallies.get(group).rows();
  }

  /**
   * The weighted mean {@link Block#cost} of the group's rows with this label; 0 if there is none.
   */
  public double meanCost(int group, boolean positive) {
    return tallies.get(group).meanCost(positive);
  }
}
