package io.ipds.problems.learning.rates;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.ExactSum;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.TrainingSet;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The rows that have the same label and the same groups, of which no rate can tell one from
 * another.
 */
public record AlikeRows(List<Integer> groups, boolean positive) implements Serializable {
  /** The exact weight of each such set. It reads no features. */
  public static Map<AlikeRows, ExactSum> weights(TrainingSet data) {
    return data.blocks().reduce("count the groups' overlaps", new Count(data.layout()));
  }

  private record Count(Shared<BlockLayout> layout)
      implements Task<Block, Map<AlikeRows, ExactSum>> {
    @Override
    public Map<AlikeRows, ExactSum> run(Iterator<Block> blocks) {
      Map<AlikeRows, ExactSum> weights = new LinkedHashMap<>();
      while (blocks.hasNext()) {
        Block block = blocks.next();
        int[][] groups = layout.get().groups().ofSegments(block.segments);
        for (int s = 0, i = 0; s < groups.length; s++) {
          List<Integer> own = Arrays.stream(groups[s]).boxed().toList();
          for (; i < block.segments.end[s]; i++) {
            weights
                .computeIfAbsent(new AlikeRows(own, block.label[i] > 0), rows -> new ExactSum())
                .add(block.weights()[i]);
          }
        }
      }
      return weights;
    }

    @Override
    public Map<AlikeRows, ExactSum> merge(
        Map<AlikeRows, ExactSum> earlier, Map<AlikeRows, ExactSum> later) {
      later.forEach(
          (rows, weight) -> earlier.computeIfAbsent(rows, unseen -> new ExactSum()).add(weight));
      return earlier;
    }
  }
}
