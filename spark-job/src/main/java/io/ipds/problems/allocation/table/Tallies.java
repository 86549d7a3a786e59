package io.ipds.problems.allocation.table;

import io.ipds.data.Names;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The groups of each constraint, and the numbers of their tallies. See {@link Units}. */
public final class Tallies {
  /** The most groups of all constraints together. */
  public static final int MAX_GROUPS = 100_000;

  /** Sums of the squares of larger numbers could overflow. */
  static final double MAX_NUMBER = 1e100;

  /**
   * One thing that a constraint adds up.
   *
   * @param column its place among the numbers that are read; -1 for a count
   * @param first the tally of the constraint's first group
   */
  record Measure(int constraint, int column, int first) implements Serializable {}

  private final List<List<List<String>>> groups = new ArrayList<>();
  private final List<Integer> firstTally = new ArrayList<>();
  final List<Measure> measures = new ArrayList<>();

  /** By constraint: each hash's place among its groups. */
  final List<Map<Long, Integer>> places = new ArrayList<>();

  private int count;

  /** {@code columns} has each constraint's measures, as places among the numbers. */
  Tallies(List<Map<Long, List<String>>> found, List<List<Integer>> columns) {
    for (int c = 0; c < found.size(); c++) {
      Map<String, List<Map.Entry<Long, List<String>>>> bySpelling =
          found.get(c).entrySet().stream()
              .sorted(Comparator.comparing(group -> group.getValue().toString()))
              .collect(
                  Collectors.groupingBy(
                      group -> spelling(group.getValue()), TreeMap::new, Collectors.toList()));
      List<List<String>> own = new ArrayList<>();
      Map<Long, Integer> ownPlaces = new HashMap<>();
      for (List<Map.Entry<Long, List<String>>> alike : bySpelling.values()) {
        alike.forEach(group -> ownPlaces.put(group.getKey(), own.size()));
        own.add(alike.get(0).getValue());
      }
      groups.add(own);
      places.add(ownPlaces);
      firstTally.add(count);
      for (int column : columns.get(c)) {
        measures.add(new Measure(c, column, count));
        count += own.size();
      }
      requireFewGroups(c, groups.stream().mapToInt(List::size).sum());
    }
  }

  static void requireFewGroups(int constraint, int groups) {
    if (groups > MAX_GROUPS) {
      throw new Refusal(
          "constraints["
              + constraint
              + "].by brings the limits to over "
              + MAX_GROUPS
              + ", which is the most: group by columns with fewer values. A limit on how many rows each customer gets belongs in each");
    }
  }

  /** What all ways to write a group's values share, such as 1 and 1.0. */
  public static String spelling(List<String> values) {
    return values.stream().map(Names::spelling).collect(Collectors.joining("\u001f"));
  }

  public int count() {
    return count;
  }

  public int measureCount() {
    return measures.size();
  }

  /** The values of each of a constraint's groups. */
  public List<List<String>> groups(int constraint) {
    return groups.get(constraint);
  }

  /** The tally of a group's sum or count. */
  public int ofSum(int constraint, int group) {
    return firstTally.get(constraint) + group;
  }

  /** That of its {@code per}, if the constraint has one. */
  public int ofPer(int constraint, int group) {
    return ofSum(constraint, group) + groups.get(constraint).size();
  }
}
