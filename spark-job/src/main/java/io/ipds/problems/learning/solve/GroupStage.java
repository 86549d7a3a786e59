package io.ipds.problems.learning.solve;

import io.ipds.solver.Ipds;
import io.ipds.solver.Snapshot;
import io.ipds.solver.Stage;
import io.ipds.solver.StageLoop;
import io.ipds.solver.StageState;
import io.ipds.solver.inner.QuasiNewton;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * A {@link GroupSaddle} under the present smoothing of the loss. If the loss has a kink, it is
 * followed by the same under narrower smoothings.
 */
final class GroupStage implements Stage<GroupSaddle.Point, double[]> {
  /** A solve that no one watches for a stall ends after this many iterations. */
  static final int MAX_UNTRACED_ITERATIONS = 100;

  private final LearningProblem problem;
  private final CertifiedLagrangian lagrangian;
  private final Predicate<StageState<GroupSaddle.Point, double[]>> isEnough;
  private final QuasiNewton model;
  private GroupSaddle saddle;

  /** {@code isEnough} may end the solve before its certificate does. */
  GroupStage(
      LearningProblem problem,
      CertifiedLagrangian lagrangian,
      Snapshot start,
      Predicate<StageState<GroupSaddle.Point, double[]>> isEnough) {
    this.problem = problem;
    this.lagrangian = lagrangian;
    this.isEnough = isEnough;
    model = problem.newSubsolver();
    saddle = new GroupSaddle(problem, lagrangian, lagrangian.context(), start, model);
  }

  static boolean isRoughlySolved(StageState<GroupSaddle.Point, double[]> now) {
    return !(now.residual() > 1e-4 * Math.abs(now.pair().x().value()));
  }

  @Override
  public GroupSaddle saddle() {
    return saddle;
  }

  @Override
  public boolean isTraced() {
    return lagrangian.certifier().writesModel();
  }

  @Override
  public boolean isDone(StageState<GroupSaddle.Point, double[]> now) {
    return isEnough.test(now)
        || lagrangian
            .oracle()
            .smoothing()
            .isDue(now.pair().x().at(), now.residual(), lagrangian.context().settings());
  }

  /** Goes on under a narrower smoothing, unless the solve is over. */
  private boolean narrows(StageState<GroupSaddle.Point, double[]> end) {
    if (saddle.isFinished() || isEnough.test(end) || !isDone(end)) {
      return false;
    }
    lagrangian.oracle().smoothing().narrow();
    model.disturb(1);
    saddle =
        new GroupSaddle(
            problem,
            lagrangian,
            lagrangian.context(),
            new Snapshot(end.k(), end.pair().x().predicted(), end.pair().lambda(), ""),
            model);
    return true;
  }

  @Override
  public Optional<Stage<?, ?>> next(StageState<GroupSaddle.Point, double[]> end, StageLoop loop) {
    if (narrows(end)) {
      return Optional.of(this);
    }
    if (isTraced()) {
      lagrangian.certifier().writtenModel();
    }
    return Optional.empty();
  }

  /** Solves a problem that only helps the user's, with no trace. Returns where it ended. */
  Snapshot solveAside() {
    while (true) {
      StageState<GroupSaddle.Point, double[]> end =
          Ipds.solve(saddle, now -> saddle.isFinished() || isDone(now));
      if (!narrows(end)) {
        return saddle.snapshot(0, end.pair(), "");
      }
    }
  }
}
