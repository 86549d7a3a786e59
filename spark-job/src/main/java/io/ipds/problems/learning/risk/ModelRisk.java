package io.ipds.problems.learning.risk;

import io.ipds.engine.SumTask;
import io.ipds.engine.Update;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.TrainingSet;
import java.io.Serializable;
import java.util.Iterator;
import java.util.Optional;
import java.util.function.Consumer;

/** The risk of a model as it is written, with the groups' totals from the same read of the rows. */
public record ModelRisk(Rounded risk, GroupTotals[] totals) {
  private static final int LOSSES = 1;

  /** Keeps the losses with the blocks for the few rounds that find the threshold. */
  public static ModelRisk of(TrainingSet data, Risk risk, ModelPass pass) {
    try (RowVectorStore store =
        new RowVectorStore(data, risk, Optional.empty(), Optional.empty())) {
      Stored stored = store.update("evaluate the written model", new StoreLosses(pass));
      RowVector losses =
          store.define(stored.maxLoss(), () -> new RowVectorExpression.Stored(LOSSES));
      double t = risk.threshold(store, store.ones(), losses, 0);
      double[] sums = store.reduce("evaluate the written model's risk", new Conjugates(risk, t));
      double value = t + sums[0];
      // The row weights have mean 1, so the risk moves by no more than the losses do.
      double error =
          stored.totals()[0].worstLossError()
              + (2 * data.statistics().rowSumError() + 1e-13) * (Math.abs(t) + 3 * sums[1])
              + risk.strength() * Math.pow(Rounded.afterOperations(4), 2);
      return new ModelRisk(new Rounded(value, error), stored.totals());
    }
  }

  private record Stored(GroupTotals[] totals, double maxLoss) implements Serializable {}

  private record StoreLosses(ModelPass pass) implements Update<Block, RowState, Stored> {
    @Override
    public Stored run(Iterator<Block> blocks, Iterator<RowState> states, Consumer<RowState> next) {
      double[] max = {0};
      GroupTotals[] totals =
          pass.run(
              blocks,
              buffer -> {
                double[] shares = states.next().shares();
                double[] losses = Doubles.of(shares.length, i -> shares[i] > 0 ? buffer[i] : 0);
                max[0] = Math.max(max[0], Doubles.maxAbs(losses));
                next.accept(new RowState(shares, new int[] {LOSSES}, new double[][] {losses}));
              });
      return new Stored(totals, max[0]);
    }

    @Override
    public Stored merge(Stored earlier, Stored later) {
      return new Stored(
          pass.merge(earlier.totals(), later.totals()),
          Math.max(earlier.maxLoss(), later.maxLoss()));
    }
  }

  /** The mean of {@link Risk#conjugate} of loss - t, and the mean of its size. */
  private record Conjugates(Risk risk, double t) implements SumTask<RowState> {
    @Override
    public double[] run(Iterator<RowState> states) {
      double[] sums = new double[2];
      states.forEachRemaining(
          state -> {
            double[] shares = state.shares();
            double[] losses = state.vector(LOSSES);
            for (int i = 0; i < shares.length; i++) {
              double term = shares[i] > 0 ? shares[i] * risk.conjugate(losses[i] - t) : 0;
              sums[0] += term;
              sums[1] += Math.abs(term);
            }
          });
      return sums;
    }
  }
}
