package io.ipds.problems.learning.export;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * The intermediate values of a SELECT, each computed once for a row. They are in stages, and a
 * value reads only the table and the stages before its own.
 */
final class Query {
  /** The name of a value. {@link Dialect#text} writes no two underscores in a row. */
  static final Pattern NAME = Pattern.compile("ipds__[a-z]+_\\d+");

  /** An expression, and the name of its column. */
  record Column(String name, String sql) {}

  private final List<List<Column>> stages = new ArrayList<>();
  private final Map<String, String> nameBySql = new HashMap<>();
  private final Map<String, Integer> stageByName = new HashMap<>();

  /** The name by which other expressions read this one. The label is one word, in lower case. */
  String define(String label, String sql) {
    String known = nameBySql.get(sql);
    if (known != null) {
      return known;
    }
    int stage =
        NAME.matcher(sql)
            .results()
            .map(MatchResult::group)
            .mapToInt(read -> stageByName.getOrDefault(read, -1) + 1)
            .reduce(0, Math::max);
    if (stage == stages.size()) {
      stages.add(new ArrayList<>());
    }
    String name = "ipds__" + label + "_" + (nameBySql.size() + 1);
    stages.get(stage).add(new Column(name, sql));
    nameBySql.put(sql, name);
    stageByName.put(name, stage);
    return name;
  }

  List<List<Column>> stages() {
    return stages;
  }
}
