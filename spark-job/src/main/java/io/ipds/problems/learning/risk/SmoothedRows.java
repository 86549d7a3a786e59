package io.ipds.problems.learning.risk;

import io.ipds.engine.Update;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.ScoreLosses;
import io.ipds.problems.learning.rows.Block;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * The rounds of Newton's method on a {@link SmoothedRisk}: its passes, and its line search on their
 * stored scores.
 */
public record SmoothedRows(RowVectorStore store, Risk risk) {
  /**
   * One pass.
   *
   * @param weighted its q are the tracked weights, and its sums those under the response
   * @param settled the smoothed risk
   * @param riskAsBefore the same under the smoothing of the point that the step was taken from
   * @param exactRisk at least the risk itself, and near it where the threshold is good
   */
  public record Point(
      SmoothedRisk risk,
      RowVectorStore.Weighted weighted,
      RowVector scores,
      SmoothedRisk.Settled settled,
      double riskAsBefore,
      double exactRisk) {
    Smoothing smoothing() {
      return new Smoothing(risk, settled.threshold());
    }

    /** How far the mean weight is above 1, under the settled threshold. */
    public double excessWeight() {
      return settled.factor() * weighted.meanWeight() - 1;
    }

    public double maxLoss() {
      return weighted.losses().max();
    }
  }

  /** The first pass, under the plain mean. */
  public Point first(Pass pass) {
    store.retain(List.of(store.ones(), store.first()));
    return read(pass, store.ones(), Smoothing.NONE, Smoothing.NONE, 1);
  }

  /** A pass at the end of a step from the base. Only these two points stay stored. */
  public Point read(Pass pass, Point base, Smoothing smoothing, double length) {
    retain(base);
    return read(pass, base.weighted().q(), base.smoothing(), smoothing, length);
  }

  /** Keeps the point through the next pass. */
  public void retain(Point point) {
    store.retain(List.of(point.scores(), point.weighted().q(), point.weighted().losses()));
  }

  private Point read(Pass pass, RowVector tracked, Smoothing base, Smoothing at, double length) {
    WeightedPass.Keep keep = store.keep(tracked);
    int[] ids = {store.newId(), store.newId(), store.newId()};
    SmoothedPass.Result result =
        store.update(
            "pass with smoothed row multipliers",
            new SmoothedPass(pass, risk, keep, ids, base, at, length));
    double t = at.threshold();
    SmoothedRisk.Settled settled = at.risk().settle(t, result.conjugate, result.weight);
    return new Point(
        at.risk(),
        new RowVectorStore.Weighted(
            result.sums,
            store.stored(ids[0], result.maxTracked),
            store.stored(ids[2], result.maxLoss),
            result.weight,
            result.penalty),
        store.stored(ids[1], Double.POSITIVE_INFINITY),
        settled,
        base.risk().equals(at.risk())
            ? settled.risk()
            : base.risk().settle(t, result.conjugateAsBefore, result.weightAsBefore).risk(),
        t + result.exactConjugate);
  }

  /** See {@link Risk#smoothedThreshold}. */
  public double threshold(Point point, double rho) {
    return risk.smoothedThreshold(store, point.weighted().losses(), rho);
  }

  /** How far the risk at the point is above its mean loss under the saved multipliers. */
  public double gapOfSaved(Point first) {
    RowVector losses = first.weighted().losses();
    // Both vectors of weights have mean 1, so this bend is the mean loss less that under the saved
    // ones.
    RowVectorStore.Comparison comparison =
        store.compare(store.first(), losses, store.ones(), store.ones());
    return comparison.risk() + comparison.bend() - first.settled().risk();
  }

  /** The smoothed risk, and the losses' part of the constraints, at one length of a step. */
  public record Along(SmoothedRisk.Settled settled, double constraints) {}

  /**
   * At each length of the step from the base to the trial, under the base's smoothing. One round,
   * with no features.
   */
  public List<Along> along(
      Pass pass, Point base, Point trial, double trialThreshold, double[] lengths) {
    Profile profile =
        new Profile(
            pass,
            store.expression(base.scores()),
            store.expression(trial.scores()),
            base.smoothing(),
            trialThreshold,
            lengths);
    double[] sums = store.read("search along the step", profile);
    return IntStream.range(0, lengths.length)
        .mapToObj(
            k ->
                new Along(
                    base.smoothing()
                        .risk()
                        .settle(profile.threshold(k), sums[3 * k], sums[3 * k + 1]),
                    sums[3 * k + 2]))
        .toList();
  }

  /** For each length: the mean conjugate, the mean weight, and the constraints' losses. */
  private record Profile(
      Pass pass,
      RowVectorExpression from,
      RowVectorExpression to,
      Smoothing base,
      double lastThreshold,
      double[] lengths)
      implements Update<Block, RowState, double[]> {
    double threshold(int k) {
      return base.threshold() + lengths[k] * (lastThreshold - base.threshold());
    }

    @Override
    public double[] run(
        Iterator<Block> blocks, Iterator<RowState> states, Consumer<RowState> next) {
      double[] sums = new double[3 * lengths.length];
      ScoreLosses losses = new ScoreLosses(pass);
      while (blocks.hasNext()) {
        Block block = blocks.next();
        RowState state = states.next();
        double[] shares = state.shares();
        for (int k = 0; k < lengths.length; k++) {
          losses.evaluate(block, from.values(state), lengths[k], to.values(state));
          double t = threshold(k);
          for (int i = 0; i < shares.length; i++) {
            if (shares[i] > 0) {
              sums[3 * k] += shares[i] * base.risk().conjugate(losses.loss(i) - t);
              sums[3 * k + 1] += shares[i] * base.risk().weight(losses.loss(i) - t);
            }
          }
          sums[3 * k + 2] += losses.ofConstraints(block);
        }
      }
      return sums;
    }

    @Override
    public double[] merge(double[] earlier, double[] later) {
      return Doubles.plus(earlier, 1, later);
    }
  }
}
