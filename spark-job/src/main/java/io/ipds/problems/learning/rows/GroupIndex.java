package io.ipds.problems.learning.rows;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Every group of every selection, numbered one after another. Selection 0 is the objective's, and
 * the others are the constraints', in order.
 */
public final class GroupIndex implements Serializable {
  /** In a group's key, this parts the values of its columns. */
  public static final String SEPARATOR = "\u0000";

  private static final long serialVersionUID = 1;
  private final List<Map<String, Integer>> numbers = new ArrayList<>();
  private final List<String> keys = new ArrayList<>();
  private final List<Tally> tallies = new ArrayList<>();
  private final int[] first;

  public GroupIndex(DataStatistics statistics) {
    first = new int[statistics.groups.size() + 1];
    for (Map<String, Tally> found : statistics.groups) {
      Map<String, Integer> numbered = new HashMap<>();
      new TreeMap<>(found)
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

  public int count() {
    return keys.size();
  }

  /** The groups of a selection are those from first(selection) up to first(selection + 1). */
  public int first(int selection) {
    return first[selection];
  }

  int number(int selection, String key) {
    return numbers.get(selection).getOrDefault(key, -1);
  }

  /** The values of the group's {@code by} columns. */
  public List<String> values(int group) {
    return List.of(keys.get(group).split(SEPARATOR, -1));
  }

  public double weight(int group) {
    return tallies.get(group).weight();
  }

  public long rows(int group) {
    return tallies.get(group).rows();
  }
}
