package io.ipds.problems.learning.problem;

import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.SmoothedKink;
import io.ipds.solver.Settings;
import java.util.stream.IntStream;

/**
 * The paper's rho for the row multipliers of a {@link KinkedLoss}, which falls from one stage to
 * the next. Any other loss passes through it unchanged. No bound depends on the rules here.
 */
public final class KinkSmoothing {
  private static final double FALL = 3;

  /** The last smoothing leaves at most this share of the gap that the tolerances allow. */
  private static final double LAST_GAP = 0.5;

  /**
   * rho as a share of the residuals' unit: from a cold start, from a warm one, and at the least.
   */
  private static final double COLD = 0.5;

  private static final double WARM = 0.01;
  private static final double LEAST = 1e-14;

  private final LearningProblem problem;
  private final double unit;
  private Loss loss;

  public KinkSmoothing(LearningProblem problem, boolean warm) {
    this.problem = problem;
    loss = problem.spec().loss();
    unit = problem.spec().unitOfScore(problem.data().statistics().label());
    if (loss instanceof KinkedLoss kinked) {
      loss = new SmoothedKink(kinked, (warm ? WARM : COLD) * unit);
    }
  }

  /** What passes evaluate now. */
  public Loss loss() {
    return loss;
  }

  /** 0 if the loss has no kink. */
  public double rho() {
    return loss instanceof SmoothedKink kink ? kink.rho() : 0;
  }

  /** Whether rho has yet to fall before a pass like this could prove the tolerances. */
  public boolean isTooWide(LagrangianEvaluation at, Settings settings) {
    return loss instanceof SmoothedKink kink
        && kink.rho() > LEAST * unit
        && problem.slack(at) > LAST_GAP * settings.allowed(problem.objective(at));
  }

  /**
   * Whether rho should fall: once the estimated gap of the smoothed problem is below what the
   * smoothing adds.
   */
  public boolean isDue(LagrangianEvaluation at, double residual, Settings settings) {
    return isTooWide(at, settings) && (residual <= problem.slack(at) || causesViolation(at));
  }

  /** While rho has yet to fall, the smoothed problem need not be solved more closely than this. */
  public double usefulAccuracy(LagrangianEvaluation at, Settings settings) {
    return isTooWide(at, settings) ? problem.slack(at) / 2 : 0;
  }

  /**
   * The smoothed losses are too high, so constraints on them can conflict where the real ones do
   * not.
   */
  private boolean causesViolation(LagrangianEvaluation at) {
    GroupFunctions functions = problem.functions();
    return problem.dominance(at) > 1
        && IntStream.range(functions.objectiveCount(), functions.count())
                .mapToDouble(j -> at.lambda()[j] * (at.values()[j] - 2 * problem.slack(at, j)))
                .sum()
            < 0;
  }

  public void narrow() {
    if (loss instanceof SmoothedKink kink) {
      loss = new SmoothedKink(kink.exact(), kink.rho() / FALL);
    }
  }
}
