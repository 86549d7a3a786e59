package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Refusal;
import io.ipds.solver.Snapshot;
import io.ipds.solver.Stage;
import io.ipds.solver.StageLoop;
import io.ipds.solver.StageState;
import java.util.Optional;

/**
 * For an f that is not strongly convex: the problem with a proximal term around the last stage's
 * answer. The weight falls while stages are quick, and rises when they are slow.
 */
final class ProximalStage implements Stage<VectorSaddle.Point, double[]> {
  /**
   * A stage ends once its residual is this share of its proximal term, or after the most
   * iterations.
   */
  private static final double ACCURACY = 0.01;

  private static final int QUICK = 10;
  private static final int SLOW = 40;
  private static final int MAX_ITERATIONS = 200;

  private final VectorSaddle saddle;
  private final double weight;

  private ProximalStage(VectorSaddle earlier, double weight, Snapshot from) {
    saddle = earlier.proximal(weight, from);
    this.weight = weight;
  }

  static ProximalStage first(VectorSaddle problem, Objective f) {
    if (problem.context().settings().isPaper()) {
      throw new Refusal(
          "solver.schedule = paper needs f to be strongly convex: use adaptive, or add a ridge to f");
    }
    double[] x = problem.first().x();
    double slope = Doubles.norm(f.gradient(x));
    return new ProximalStage(
        problem, slope > 0 ? slope / (1 + Doubles.norm(x)) : 1, problem.first());
  }

  @Override
  public VectorSaddle saddle() {
    return saddle;
  }

  @Override
  public boolean isDone(StageState<VectorSaddle.Point, double[]> now) {
    double moved = Doubles.norm(Doubles.minus(now.pair().x().x, saddle.first().x()));
    return now.k() >= MAX_ITERATIONS
        || (now.k() > 0 && now.residual() <= ACCURACY * weight * moved * moved / 2);
  }

  @Override
  public Optional<Stage<?, ?>> next(StageState<VectorSaddle.Point, double[]> end, StageLoop loop) {
    double factor = end.k() <= QUICK ? 0.25 : end.k() > SLOW ? 2 : 1;
    return saddle.isFinished()
        ? Optional.empty()
        : Optional.of(
            new ProximalStage(
                saddle, Math.max(1e-100, factor * weight), saddle.snapshot(0, end.pair(), "")));
  }
}
