package io.ipds.problems.learning.monitor;

import io.ipds.engine.Iterators;
import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.RowFunction;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * One round that gives each group's {@link Spread} of the losses or of the scores.
 *
 * @param weightsAreCounts whether a row of weight k stands for k independent rows
 */
record SpreadPass(Shared<ModelPass.Model> model, RowFunction function, boolean weightsAreCounts)
    implements Task<Block, Spread[]> {
  @Override
  public Spread[] run(Iterator<Block> blocks) {
    ModelPass.Model written = model.get();
    Spread[] spreads =
        Stream.generate(Spread::new).limit(written.groups().count()).toArray(Spread[]::new);
    if (function == RowFunction.SCORE) {
      PreciseScores scores =
          new PreciseScores(written.features(), written.coefficients(), written.fill());
      blocks.forEachRemaining(block -> add(block, scores.rounded(block), spreads));
    } else {
      // ModelPass gives a block's losses without the block, which waits here for them.
      Deque<Block> waiting = new ArrayDeque<>();
      Iterator<Block> watched =
          Iterators.until(
              () -> {
                if (!blocks.hasNext()) {
                  return Optional.empty();
                }
                waiting.add(blocks.next());
                return Optional.of(waiting.getLast());
              });
      new ModelPass(model)
          .run(
              watched,
              losses -> {
                Block block = waiting.remove();
                add(block, withoutUnknownClasses(block, losses), spreads);
              });
    }
    return spreads;
  }

  /** A row of a class that the model lacks has no loss. */
  private double[] withoutUnknownClasses(Block block, double[] losses) {
    if (!model.get().loss().hasClassScores()) {
      return losses;
    }
    int[] classes = block.classNumbers(model.get().classes());
    return Doubles.of(block.rows, i -> classes[i] < 0 ? Double.NaN : losses[i]);
  }

  private void add(Block block, double[] values, Spread[] spreads) {
    int[][] groups = model.get().groups().ofSegments(block.segments);
    for (int s = 0; s < groups.length; s++) {
      int from = s == 0 ? 0 : block.segments.end[s - 1];
      double[] weights = Arrays.copyOfRange(block.weights(), from, block.segments.end[s]);
      Spread segment =
          Spread.of(
              Arrays.copyOfRange(values, from, from + weights.length),
              weights,
              weightsAreCounts
                  ? weights
                  : Doubles.of(weights.length, i -> block.squaredWeight(from + i)));
      for (int group : groups[s]) {
        spreads[group].add(segment);
      }
    }
  }

  @Override
  public Spread[] merge(Spread[] earlier, Spread[] later) {
    for (int group = 0; group < earlier.length; group++) {
      earlier[group].add(later[group]);
    }
    return earlier;
  }

  @Override
  public long returned() {
    return 14L * model.get().groups().count();
  }
}
