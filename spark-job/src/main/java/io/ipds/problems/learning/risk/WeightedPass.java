package io.ipds.problems.learning.risk;

import io.ipds.engine.Update;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassReader;
import io.ipds.problems.learning.pass.PassSums;
import io.ipds.problems.learning.rows.Block;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;

/** A pass under row multipliers. It stores the vectors that are kept, and its own losses. */
record WeightedPass(Pass pass, Risk risk, WeightedPass.Keep keep, int lossesId)
    implements Update<Block, RowState, WeightedPass.Result> {
  /** The expressions to store under these ids. The multipliers come first. */
  record Keep(int[] ids, List<RowVectorExpression> expressions) implements Serializable {}

  /** The largest loss, and the means of q and of its penalty. */
  record Result(PassSums sums, double max, double[] means) implements Serializable {}

  @Override
  public Result run(Iterator<Block> blocks, Iterator<RowState> states, Consumer<RowState> next) {
    PassReader reader = new PassReader(pass);
    int count = keep.ids().length;
    int[] ids = Arrays.copyOf(keep.ids(), count + 1);
    ids[count] = lossesId;
    double max = 0;
    double[] means = new double[2];
    while (blocks.hasNext()) {
      Block block = blocks.next();
      RowState state = states.next();
      double[][] vectors = new double[count + 1][];
      for (int k = 0; k < count; k++) {
        vectors[k] = keep.expressions().get(k).values(state);
      }
      double[] q = vectors[0];
      reader.read(block, q);
      vectors[count] = reader.losses(block);
      max = Math.max(max, tally(state, q, vectors[count], means));
      next.accept(new RowState(state.shares(), ids, vectors));
    }
    return new Result(reader.finish(), max, means);
  }

  private double tally(RowState state, double[] q, double[] losses, double[] means) {
    double[] shares = state.shares();

    double max = 0;
    double weight = 0;
    double penalty = 0;

    for (int i = 0; i < shares.length; i++) {
      if (shares[i] > 0) {
        if (losses[i] > max) {
          max = losses[i];
        }
        weight += shares[i] * q[i];
        penalty += shares[i] * risk.penalty(q[i]);
      }
    }
    Doubles.add(means, 1, new double[] {weight, penalty});
    return max;
  }

  @Override
  public Result merge(Result a, Result b) {
    return new Result(
        a.sums().merge(b.sums()),
        Math.max(a.max(), b.max()),
        Doubles.plus(a.means(), 1, b.means()));
  }

  @Override
  public long carried() {
    return pass.carried();
  }

  @Override
  public long returned() {
    return pass.returned();
  }
}
