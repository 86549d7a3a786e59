package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.groups.GroupSaddle;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.StageLagrangian;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.outer.Ipds;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * One convex problem on the way to the rates, with its plan. It starts at the reading of its cuts.
 */
final class RateStage {
  private static final int MAX_ITERATIONS = 8;

  /** A stage is solved until this share of its step's squared length is left. */
  private static final double ACCURACY = 0.03;

  private final LearningProblem problem;
  private final RateCuts cuts;
  private final QuasiNewton model;
  private final StageLagrangian lagrangian;
  private final StagePlanner.Plan plan;

  /**
   * What a stage minimises.
   *
   * @param model of the functions' curvature, which the stage goes on teaching
   * @param lambda the multipliers to start from: the convex functions', and then the cuts'
   * @param margins how far inside its bound each convex function is to end
   */
  record Aim(
      StageLagrangian.Functions functions,
      QuasiNewton model,
      double[] tilt,
      double[] lambda,
      double[] margins) {}

  /** For {@code caution}, see {@link StagePlanner#plan}. */
  RateStage(LearningProblem problem, RateCuts cuts, Aim aim, double caution) {
    this.problem = problem;
    this.cuts = cuts;
    model = aim.model();
    double[] x = cuts.reading().point();
    StageLagrangian unplanned =
        new StageLagrangian(
            aim.functions(),
            x,
            aim.tilt(),
            IntStream.range(0, cuts.count()).mapToObj(cuts::gradient).toArray(double[][]::new),
            Arrays.copyOf(aim.margins(), aim.lambda().length),
            new Certificate(Settings.defaults()));
    LagrangianEvaluation start = unplanned.read(x, aim.lambda(), false);
    double[] freeStep =
        model
            .minimize(
                problem.regulariser().subproblem(point -> start, unplanned.stripes(aim.lambda())),
                start,
                StopCondition.AT_ONCE)
            .remaining();
    plan = new StagePlanner(cuts, start, model, freeStep).plan(caution);
    lagrangian =
        unplanned.withOffsets(
            Doubles.of(
                aim.lambda().length,
                j -> j < aim.margins().length ? aim.margins()[j] : plan.values()[j]));
  }

  StagePlanner.Plan plan() {
    return plan;
  }

  double[] cutMultipliers() {
    return Arrays.copyOfRange(
        plan.multipliers(), plan.multipliers().length - cuts.count(), plan.multipliers().length);
  }

  /** The planned step's squared length, in the norm of the Hessian. */
  double bend() {
    return Doubles.dot(plan.step(), model.hessian().times(plan.step()));
  }

  /** Runs IPDS on it, and returns its last primal response. */
  LagrangianEvaluation solve(SolveContext context) {
    GroupSaddle saddle =
        new GroupSaddle(
            problem,
            lagrangian,
            context,
            new Snapshot(lagrangian.start(), plan.multipliers()),
            model);
    double enough = ACCURACY * bend();
    Ipds.solveNested(saddle, now -> now.hasReached(enough, MAX_ITERATIONS));
    return saddle.latest();
  }
}
