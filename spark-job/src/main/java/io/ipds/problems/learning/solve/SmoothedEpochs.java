package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.risk.RowVector;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.solver.Saddle;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;

/**
 * Finishes a solve in which a few rows carry most of the weight. The dual function is then too
 * badly conditioned for gradient steps, so each epoch minimises the smoothed primal function (2.7)
 * itself, by Newton's method under the same loop over the constraints, and recentres on its
 * response.
 */
final class SmoothedEpochs {
  /** rho falls while an epoch takes fewer passes than this. */
  private static final int EASY_PASSES = 40;

  private SmoothedEpochs() {}

  /**
   * The plain iterations to try first. Ordinary data needs under 40. Newton's method on so stiff a
   * function did well with a Hessian from every row, and unevenly with a sampled one.
   */
  static int afterIterations(LearningProblem problem) {
    FeatureScaling scaling = problem.data().scaling();
    long rows = problem.data().statistics().rows();
    return scaling.hessianPattern().isDense() && scaling.hessianPattern().sampleRows(rows) >= rows
        ? 40
        : 500;
  }

  static void run(RowSaddle saddle, double firstRho, StageLoop loop) {
    SolveContext context = saddle.context();
    double rho = firstRho / 10;
    for (double accuracy = 1e-3 * saddle.gap();
        !saddle.isFinished();
        accuracy = 1e-3 * Math.min(saddle.gap(), Math.abs(saddle.certificate().gap()))) {
      double before = context.budget().cost().passes();
      Saddle.Pair<RowSaddle.Point, RowVector> pair = saddle.minimizeSmoothed(rho, accuracy);
      loop.record(rho);
      if (!saddle.isFinished()) {
        context
            .checkpoints()
            .saveIfDue(
                folder -> saddle.snapshot(context.budget().cost().iterations(), pair, folder));
      }
      double passes = context.budget().cost().passes() - before;
      rho *= passes < EASY_PASSES ? 0.25 : passes > 4 * EASY_PASSES ? 2 : 1;
      rho = Math.max(rho, 1e-9 * firstRho);
    }
  }
}
