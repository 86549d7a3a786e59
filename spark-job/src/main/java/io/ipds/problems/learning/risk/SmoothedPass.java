package io.ipds.problems.learning.risk;

import io.ipds.engine.Update;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassReader;
import io.ipds.problems.learning.pass.PassSums;
import io.ipds.problems.learning.pass.ScoreLosses;
import io.ipds.problems.learning.rows.Block;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A pass whose row multipliers are the smoothed response to its own losses. It stores its scores,
 * its losses and its tracked weights, beside the vectors that are kept.
 *
 * @param keep the first two are the base's tracked weights and scores
 * @param ids for the new tracked weights, scores and losses
 * @param base the point that the step was taken from
 * @param at the smoothing and the threshold of this pass
 * @param length the share of the step that was taken. The tracked weights take all of it, which
 *     tells the Hessian of the rows in its way
 */
record SmoothedPass(
    Pass pass,
    Risk risk,
    WeightedPass.Keep keep,
    int[] ids,
    Smoothing base,
    Smoothing at,
    double length)
    implements Update<Block, RowState, SmoothedPass.Result> {
  /** Means over the objective's rows, and the largest loss and tracked weight. */
  static final class Result implements Serializable {
    private static final long serialVersionUID = 1;

    final PassSums sums;
    double weight;
    double penalty;
    double conjugate;

    /** Under the base's smoothing, by which the step is judged, and under none. */
    double conjugateAsBefore;

    double weightAsBefore;
    double exactConjugate;
    double maxLoss;
    double maxTracked;

    Result(PassSums sums) {
      this.sums = sums;
    }
  }

  @Override
  public Result run(Iterator<Block> blocks, Iterator<RowState> states, Consumer<RowState> next) {
    PassReader reader = new PassReader(pass);
    ScoreLosses before = new ScoreLosses(pass);
    Result result = new Result(reader.sums());
    int[] allIds = IntStream.concat(Arrays.stream(keep.ids()), Arrays.stream(ids)).toArray();
    while (blocks.hasNext()) {
      Block block = blocks.next();
      RowState state = states.next();
      double[][] kept =
          keep.expressions().stream().map(vector -> vector.values(state)).toArray(double[][]::new);
      double[][] made = new double[3][block.rows()];

      reader.read(
          block,
          losses -> {
            made[1] = reader.storedScores(block);
            // The first pass has no base, and stands in for it.
            double[] baseScores = at.equals(Smoothing.NONE) ? made[1] : kept[1];
            before.evaluate(block, baseScores, 0, baseScores);
            System.arraycopy(losses, 0, made[2], 0, block.rows());
            return weigh(state.shares(), kept, before, made, result);
          });
      next.accept(
          new RowState(
              state.shares(),
              allIds,
              Stream.concat(Arrays.stream(kept), Arrays.stream(made)).toArray(double[][]::new)));
    }
    reader.finish();
    return result;
  }

  /** Fills in the tracked weights, which are the first of {@code made}. */
  private PassReader.Weights weigh(
      double[] shares, double[][] kept, ScoreLosses before, double[][] made, Result result) {
    double[] q = new double[shares.length];
    double[] stiffness = new double[shares.length];
    boolean isAsBefore = base.risk().equals(at.risk());
    for (int i = 0; i < shares.length; i++) {
      if (shares[i] > 0) {
        double excess = made[2][i] - at.threshold();
        double change = before.change(i, made[1]) - (at.threshold() - base.threshold());
        q[i] = at.risk().weight(excess);
        made[0][i] =
            base.risk().track(before.loss(i) - base.threshold(), kept[0][i], change / length, q[i]);
        stiffness[i] = at.risk().stiffness(excess, made[0][i]);
        double conjugate = at.risk().conjugate(excess);
        result.weight += shares[i] * q[i];
        result.penalty += shares[i] * risk.penalty(q[i]);
        result.conjugate += shares[i] * conjugate;
        result.conjugateAsBefore +=
            shares[i] * (isAsBefore ? conjugate : base.risk().conjugate(excess));
        result.weightAsBefore += shares[i] * (isAsBefore ? q[i] : base.risk().weight(excess));
        result.exactConjugate += shares[i] * risk.conjugate(excess);
        result.maxLoss = Math.max(result.maxLoss, made[2][i]);
        result.maxTracked = Math.max(result.maxTracked, made[0][i]);
      }
    }
    return new PassReader.Weights(q, stiffness);
  }

  @Override
  public Result merge(Result earlier, Result later) {
    earlier.sums.merge(later.sums);
    earlier.weight += later.weight;
    earlier.penalty += later.penalty;
    earlier.conjugate += later.conjugate;
    earlier.conjugateAsBefore += later.conjugateAsBefore;
    earlier.weightAsBefore += later.weightAsBefore;
    earlier.exactConjugate += later.exactConjugate;
    earlier.maxLoss = Math.max(earlier.maxLoss, later.maxLoss);
    earlier.maxTracked = Math.max(earlier.maxTracked, later.maxTracked);
    return earlier;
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
