package io.ipds.problems.learning.evaluation;

import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.WrittenScores;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * A finished model's sums for each group of one {@code by} list, over all of the group's rows,
 * whatever a {@code where} selects.
 */
public final class Breakdown implements Serializable {

  private static final long serialVersionUID = 1;

  private final Map<String, GroupSums> groups = new HashMap<>();

  /** {@code column} has each row's group, and {@code rows} the block's losses. */
  void add(Block block, Block.Text column, Loss loss, WrittenScores scores, RowBuffers rows) {
    if (groups.size() > DataStatistics.MAX_LISTED_GROUPS) {
      return;
    }
    GroupSums[] sums =
        Arrays.stream(column.levels).map(key -> new GroupSums()).toArray(GroupSums[]::new);

    boolean classifies = loss.classifies();
    for (int i = 0; i < block.rows; i++) {
      if (scores.hasLoss(i)) {
        sums[column.code(i) - 1].add(
            block,
            i,
            classifies && scores instanceof PreciseScores binary
                ? binary.outcome(block, i).index()
                : 0,
            rows.loss[i],
            classifies ? 0 : RegressionMetrics.error(loss, rows.score[i], block.label[i]));
      }
    }
    for (int code = 0; code < sums.length; code++) {
      add(column.levels[code], sums[code]);
    }
  }

  void add(Breakdown other) {
    other.groups.forEach(this::add);
  }

  private void add(String key, GroupSums sums) {
    if (sums.rows() > 0 && groups.size() <= DataStatistics.MAX_LISTED_GROUPS) {
      groups.merge(key, sums, GroupSums::merge);
    }
  }

  /** By the groups' keys, in order; none if there are too many. */
  public Map<String, GroupSums> groups() {
    return groups.size() > DataStatistics.MAX_LISTED_GROUPS ? Map.of() : new TreeMap<>(groups);
  }
}
