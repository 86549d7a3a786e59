package io.ipds.problems.custom;

import io.ipds.engine.Shards;
import io.ipds.engine.SumTask;
import io.ipds.solver.Budget;
import java.util.Iterator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Phi's oracles on a fresh batch at every call. A batch depends only on the seed and its number.
 */
final class FreshCoupling implements Coupling {
  /** A batch is drawn in this many lanes, however they are partitioned. */
  static final int LANES = 64;

  private final Shards<Integer> lanes;
  private final Sampler<? extends Component> sampler;
  private final SplittableRandom seeds;
  private final Budget budget;
  private final long perPass;
  private Component.Lipschitz lipschitz = new Component.Lipschitz(0, 0, 0);
  private long batch;

  /** {@code perPass} samples count as one pass. */
  FreshCoupling(
      Shards<Integer> lanes,
      Sampler<? extends Component> sampler,
      SplittableRandom seeds,
      Budget budget,
      long perPass) {
    this.lanes = lanes.forSolve(budget);
    this.sampler = sampler;
    this.seeds = seeds;
    this.budget = budget;
    this.perPass = perPass;
  }

  void setBatch(long size) {
    batch = size;
  }

  void assume(Component.Lipschitz constants) {
    lipschitz = constants;
  }

  /** One lane's share of a batch. */
  static Iterator<Component> draw(
      Sampler<? extends Component> sampler, long seed, int lane, long batch) {
    SplittableRandom random = new SplittableRandom(seed);
    for (int i = 0; i < lane; i++) {
      random.split();
    }
    SplittableRandom own = random.split();
    return Stream.<Component>generate(() -> sampler.draw(own))
        .limit((batch + LANES - 1 - lane) / LANES)
        .iterator();
  }

  @Override
  public RoundedTangent primal(double[] x, double[] lambda) {
    return read(new ComponentSum(true, x, lambda));
  }

  @Override
  public RoundedTangent dual(double[] x, double[] lambda) {
    return read(new ComponentSum(false, x, lambda));
  }

  private RoundedTangent read(ComponentSum evaluation) {
    budget.chargeRead(batch, perPass, evaluation.inX(), !evaluation.inX());
    return evaluation.mean(
        lanes.reduce("fresh samples", new Draw(evaluation, sampler, seeds.nextLong(), batch)),
        batch);
  }

  @Override
  public int stripes() {
    return 1;
  }

  @Override
  public double[] stripe(int i, boolean inX, double[] x, double[] lambda) {
    return read(new ComponentSum(inX, x, lambda)).gradient();
  }

  @Override
  public List<Component.Lipschitz> lipschitz() {
    return List.of(lipschitz);
  }

  private record Draw(
      ComponentSum evaluation, Sampler<? extends Component> sampler, long seed, long batch)
      implements SumTask<Integer> {
    @Override
    public double[] run(Iterator<Integer> lanes) {
      return evaluation.over(
          true,
          each ->
              lanes.forEachRemaining(
                  lane -> draw(sampler, seed, lane, batch).forEachRemaining(each)));
    }
  }
}
