package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Snapshot;
import io.ipds.solver.StageLoop;
import io.ipds.solver.outer.Ipds;
import io.ipds.solver.outer.StageState;

/**
 * For an f that is not strongly convex: each stage solves the problem with a proximal term around
 * the last stage's answer. The weight falls while stages are quick, and rises when they are slow.
 */
final class ProximalStages {
  /** A stage ends once its residual is this share of its proximal term. */
  private static final double ACCURACY = 0.01;

  /** The iterations of a quick stage, of a slow one, and of the longest. */
  private static final int QUICK = 10;

  private static final int SLOW = 40;
  private static final int MAX_ITERATIONS = 200;

  private ProximalStages() {}

  static void run(VectorSaddle problem, Objective f, StageLoop loop) {
    Snapshot from = problem.first();
    double slope = Doubles.norm(f.gradient(from.x()));
    double weight = slope > 0 ? slope / (1 + Doubles.norm(from.x())) : 1;
    VectorSaddle saddle = problem;
    do {
      saddle = saddle.proximal(weight, from);
      StageState<VectorSaddle.Point, double[]> end = runStage(saddle, weight, loop);
      weight = Math.max(1e-100, (end.k() <= QUICK ? 0.25 : end.k() > SLOW ? 2 : 1) * weight);
      from = saddle.snapshot(0, end.pair(), "");
    } while (!saddle.isFinished());
  }

  private static StageState<VectorSaddle.Point, double[]> runStage(
      VectorSaddle saddle, double weight, StageLoop loop) {
    return loop.run(
        new Ipds<>(saddle),
        now -> {
          double moved = Doubles.norm(Doubles.minus(now.pair().x().x, saddle.first().x()));
          return now.k() >= MAX_ITERATIONS
              || (now.k() > 0 && now.residual() <= ACCURACY * weight * moved * moved / 2);
        });
  }
}
