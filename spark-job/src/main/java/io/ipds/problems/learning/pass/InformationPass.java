package io.ipds.problems.learning.pass;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.RowFunction;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * One read of all of the objective's rows, with no sampling: the sums that standard errors are made
 * of. The loss must have one score, and the Hessian's pattern must be dense.
 *
 * @param isRobust whether to sum the observed information and the sandwich's meat, in place of the
 *     expected information
 * @param evaluation a model to evaluate in the same read; null for none, since an Optional cannot
 *     be serialized
 */
public record InformationPass(
    Pass pass, boolean isRobust, boolean weightsAreCounts, @Nullable ModelPass evaluation)
    implements Task<Block, InformationSums> {
  /** At a point in the layout's coordinates. */
  public static InformationPass at(
      Shared<BlockLayout> layout,
      Loss loss,
      double[] x,
      boolean isRobust,
      boolean weightsAreCounts) {
    Pass.Plan none = new Pass.Plan(new double[0], new RowFunction[0], new int[0]);
    return new InformationPass(
        Pass.at(layout, loss, x, none, Pass.Part.ALL), isRobust, weightsAreCounts, null);
  }

  /** The same read, which gives {@link InformationSums#totals} too. */
  public InformationPass evaluating(ModelPass model) {
    return new InformationPass(pass, isRobust, weightsAreCounts, model);
  }

  @Override
  public InformationSums run(Iterator<Block> blocks) {
    InformationReader reader = new InformationReader(pass, isRobust, weightsAreCounts);
    if (evaluation == null) {
      blocks.forEachRemaining(reader::read);
      return reader.finish(new GroupTotals[0]);
    }
    return reader.finish(
        evaluation.run(
            new Iterator<>() {
              @Override
              public boolean hasNext() {
                return blocks.hasNext();
              }

              @Override
              public Block next() {
                Block block = blocks.next();
                reader.read(block);
                return block;
              }
            }));
  }

  @Override
  public InformationSums merge(InformationSums earlier, InformationSums later) {
    if (evaluation != null) {
      earlier.totals = evaluation.merge(earlier.totals, later.totals);
    }
    return earlier.merge(later);
  }

  @Override
  public long carried() {
    return pass.carried();
  }

  @Override
  public long returned() {
    long size = pass.layout().get().scaling().size;
    return (isRobust ? 2 : 1) * size * size / 2 + (evaluation == null ? 0 : evaluation.returned());
  }
}
